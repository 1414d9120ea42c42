package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

// place is a file or landing page, with the changes that concern it.
type place struct {
	store.Document
	file    string
	changes []int32 // indexes in the changeList
}

// update is one document's tally on its way from the old cells to the new.
type update struct {
	places        []place
	totals, cells []byte
	wasLong       bool
}

// updates groups the changes by document, in the order of the table's key.
func (r *recount) updates(ctx context.Context, tx *sql.Tx) (updates []update, sites map[uint32]string, err error) {
	r.texts.Lock()
	defer r.texts.Unlock()
	sites = map[uint32]string{}
	for number := range r.sites {
		t, err := r.texts.text(ctx, tx, number)
		if err != nil {
			return nil, nil, err
		}
		sites[number] = t.value
	}
	byPlace := r.changes.byPlace()
	places := make([]place, len(byPlace))
	for i, changes := range byPlace {
		t, err := r.texts.text(ctx, tx, r.changes.at(changes[0]).place)
		if err != nil {
			return nil, nil, err
		}
		p := &places[i]
		p.changes = changes
		if err := store.SplitTexts(t.value, &p.Repository, &p.ID, &p.file); err != nil {
			return nil, nil, err
		}
		if i > 0 && p.Repository == places[i-1].Repository {
			p.Repository = places[i-1].Repository // Equal strings at one address are compared without being read.
		}
	}
	slices.SortFunc(places, func(a, b place) int { return a.Compare(b.Document) })
	updates = make([]update, 0, len(places)/2)
	for len(places) > 0 {
		n := 1
		for n < len(places) && places[n].Document == places[0].Document {
			n++
		}
		updates = append(updates, update{places: places[:n]})
		places = places[n:]
	}
	return updates, sites, nil
}

// updatesPerGroup is how many tallies are merged on one core while the other writes the last ones.
const updatesPerGroup = 256

func (r *recount) applyChanges(ctx context.Context, tx *sql.Tx) error {
	updates, sites, err := r.updates(ctx, tx)
	if err != nil || len(updates) == 0 {
		return err
	}
	table, err := openTallies(ctx, tx, r.month)
	if err != nil {
		return err
	}
	defer table.close()
	m := newMerger(&r.changes, sites)
	var merged []update
	for group := range slices.Chunk(updates, updatesPerGroup) {
		if err := table.read(group); err != nil {
			return err
		}
		merging := make(chan error)
		go func() { merging <- m.group(group) }()
		if err := errors.Join(table.write(merged), <-merging); err != nil {
			return err
		}
		merged = group
	}
	return table.write(merged)
}

// merger adds changes to cells. It numbers their strings, so that sorting compares integers.
type merger struct {
	changes  *changeList
	sites    map[uint32]uint32 // from the dictionary's numbers to those here
	numbers  map[string]uint32
	texts    []string
	lasting  int // The first so many texts are the sites of the changes. The others are one document's.
	indexes  []int32
	gathered []change
	keyed    []keyedCell
	cells    []cell
	known    map[string]int
	encoding []byte
}

// keyedCell is a cell that is packed into numbers for sorting.
type keyedCell struct {
	verdict counter.Verdict
	texts   uint64 // file and site
	rest    uint32 // day and country
	n       int64
}

const (
	fileShift = 32 // in keyedCell.texts
	dayShift  = 16 // in keyedCell.rest
)

func newMerger(changes *changeList, sites map[uint32]string) *merger {
	m := &merger{changes: changes, sites: map[uint32]uint32{}, numbers: map[string]uint32{}, known: map[string]int{}}
	for number, site := range sites {
		m.sites[number] = m.number(site)
	}
	m.lasting = len(m.texts)
	return m
}

func (m *merger) number(text string) uint32 {
	n, ok := m.numbers[text]
	if !ok {
		n = uint32(len(m.texts))
		m.numbers[text] = n
		m.texts = append(m.texts, text)
	}
	return n
}

// forgetFiles drops the numbers that the last document needed, so that the map stays small and quick.
func (m *merger) forgetFiles() {
	for _, text := range m.texts[m.lasting:] {
		delete(m.numbers, text)
	}
	m.texts = m.texts[:m.lasting]
}

func (m *merger) key(verdict counter.Verdict, file, site uint32, day uint8, country [2]byte, n int64) {
	texts := uint64(file)<<fileShift | uint64(site)
	rest := uint32(day)<<dayShift | uint32(binary.BigEndian.Uint16(country[:]))
	m.keyed = append(m.keyed, keyedCell{verdict, texts, rest, n})
}

func compareKeyed(a, b keyedCell) int {
	switch {
	case a.verdict != b.verdict:
		return cmp.Compare(a.verdict, b.verdict)
	case a.texts != b.texts:
		return cmp.Compare(a.texts, b.texts)
	}
	return cmp.Compare(a.rest, b.rest)
}

// gather returns the changes of some updates in order.
func (m *merger) gather(updates []update) []change {
	m.indexes = m.indexes[:0]
	for i := range updates {
		for _, p := range updates[i].places {
			m.indexes = append(m.indexes, p.changes...)
		}
	}
	m.gathered = m.gathered[:0]
	for _, index := range m.indexes {
		m.gathered = append(m.gathered, *m.changes.at(index))
	}
	return m.gathered
}

func (m *merger) group(updates []update) (err error) {
	changes := m.gather(updates)
	for i := range updates {
		u := &updates[i]
		m.cells, err = decodeCells(m.cells[:0], u.cells)
		if err != nil {
			return err
		}
		m.keyed = m.keyed[:0]
		m.forgetFiles()
		for _, c := range m.cells {
			m.key(c.verdict, m.number(c.file), m.number(c.site), c.day, c.country, c.n)
		}
		for _, p := range u.places {
			file := m.number(p.file)
			for _, c := range changes[:len(p.changes)] {
				m.key(c.verdict, file, m.sites[c.site], c.day, c.country, int64(c.by))
			}
			changes = changes[len(p.changes):]
		}
		m.sum()
		m.encoding = appendTotals(m.encoding[:0], m.cells)
		totals := len(m.encoding)
		m.encoding = appendCells(m.encoding, m.cells, m.known)
		both := slices.Clone(m.encoding)
		u.totals, u.cells = both[:totals], both[totals:]
	}
	return nil
}

// sum turns the keyed cells into cells, without those that come to nothing.
func (m *merger) sum() {
	slices.SortFunc(m.keyed, compareKeyed)
	m.cells = m.cells[:0]
	var n int64
	for i, k := range m.keyed {
		n += k.n
		if n != 0 && (i+1 == len(m.keyed) || compareKeyed(k, m.keyed[i+1]) != 0) {
			file, site := uint32(k.texts>>fileShift), uint32(k.texts)
			c := cell{file: m.texts[file], site: m.texts[site], verdict: k.verdict, n: n, day: uint8(k.rest >> dayShift)}
			binary.BigEndian.PutUint16(c.country[:], uint16(k.rest))
			m.cells = append(m.cells, c)
			n = 0
		}
	}
}
