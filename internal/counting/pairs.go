package counting

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// PairNetworks is how many networks' readers must share a pair in one month. What fewer
	// have read together may tell of one person, and is never stored.
	PairNetworks = 5
	// maxPairs bounds the note of a repository's month. The pairs with the most networks are kept.
	maxPairs = 20_000
	// pairBytesInMemory is how much of a month's pairs is gathered before it goes to be sorted on disk.
	pairBytesInMemory = 16 << 20
	// partnerListBytes is about what a document's list needs besides its texts.
	partnerListBytes = 120
)

// Pair is two documents of a repository that the same visitors read in one month.
type Pair struct {
	First, Second string // in the order of their bytes
	Networks      int64
}

// Pairs returns a repository's pairs as the month's last whole pass found them.
// A month that the first release sealed has none.
func Pairs(ctx context.Context, s store.Notes, month event.Month, repository string) ([]Pair, error) {
	name := store.PairNotes + month.String() + "/" + repository
	notes, err := s.Notes(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("reading what else was read in %s: %w", month, err)
	}
	var pairs []Pair
	r := store.NewDecoder(notes[name])
	for r.More() {
		pairs = append(pairs, Pair{r.Text(), r.Text(), int64(r.Uint())})
	}
	if r.Err() != nil {
		return nil, fmt.Errorf("the store's note %s is damaged: %w", name, r.Err())
	}
	return pairs, nil
}

// monthPairs counts the networks behind each pair while a whole pass judges a month.
type monthPairs struct {
	mu sync.Mutex
	// partners holds for the first document of some pairs the second ones, each once for every network.
	partners        map[store.Document]*[]byte
	bytes, maxBytes int
	// overflow has a row for each list of partners that had to leave memory. It is nil until then.
	overflow *export.RowSorter
	scratch  string
	failed   error
}

func newMonthPairs(scratch string) *monthPairs {
	return &monthPairs{partners: map[store.Document]*[]byte{}, maxBytes: pairBytesInMemory, scratch: scratch}
}

func (m *monthPairs) close() {
	if m.overflow != nil {
		m.overflow.Close()
	}
}

// add counts one network for the pairs of a document with some others.
func (m *monthPairs) add(repository, first string, seconds []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	list := m.partners[store.Document{Repository: repository, ID: first}]
	if list == nil {
		list = new([]byte)
		// The names may be parts of longer texts, which the map should not keep.
		m.partners[store.Document{Repository: strings.Clone(repository), ID: strings.Clone(first)}] = list
		m.bytes += partnerListBytes + len(repository) + len(first)
	}
	m.bytes -= cap(*list)
	for _, second := range seconds {
		*list = store.AppendString(*list, second)
	}
	m.bytes += cap(*list)
	if m.bytes > m.maxBytes {
		m.spill()
	}
}

func (m *monthPairs) spill() {
	if m.overflow == nil {
		m.overflow = export.NewRowSorter(m.scratch)
	}
	for first, list := range m.partners {
		if m.failed == nil {
			key := fileOf(first.Repository, first.ID, "").Bytes()
			m.failed = m.overflow.Add(key[:], []export.Value{export.Text(first.Repository), export.Text(first.ID), export.Text(string(*list))})
		}
	}
	clear(m.partners)
	m.bytes = 0
}

// eachList passes on all lists of partners, those of one document in a row.
func (m *monthPairs) eachList(visit func(first store.Document, list []byte)) error {
	if m.overflow == nil {
		for first, list := range m.partners {
			visit(first, *list)
		}
		return nil
	}
	m.spill()
	if m.failed != nil {
		return m.failed
	}
	return m.overflow.Drain(func(row []export.Value) error {
		visit(store.Document{Repository: row[0].AsText(), ID: row[1].AsText()}, []byte(row[2].AsText()))
		return nil
	})
}

// shared returns each repository's pairs that enough networks share, in an order that
// does not depend on that of the events.
func (m *monthPairs) shared() (map[string][]Pair, error) {
	found := map[string][]Pair{}
	var current store.Document
	networks := map[string]int64{} // by the current document's partners
	finish := func() {
		for second, n := range networks {
			if n >= PairNetworks {
				found[current.Repository] = append(found[current.Repository], Pair{current.ID, strings.Clone(second), n})
			}
		}
		if len(found[current.Repository]) >= 2*maxPairs {
			found[current.Repository] = mostShared(found[current.Repository])
		}
		networks = map[string]int64{}
	}
	err := m.eachList(func(first store.Document, list []byte) {
		if first != current {
			finish()
			current = first
		}
		text := string(list) // The keys are cut from one copy, which spares a copy of each.
		for r := store.NewDecoder(list); r.More(); {
			length := len(r.Bytes())
			end := len(text) - r.Left()
			networks[text[end-length:end]]++
		}
	})
	finish()
	for repository, pairs := range found {
		found[repository] = mostShared(pairs)
	}
	return found, err
}

// mostShared ranks pairs, and drops those beyond maxPairs.
func mostShared(pairs []Pair) []Pair {
	slices.SortFunc(pairs, func(a, b Pair) int {
		return cmp.Or(cmp.Compare(b.Networks, a.Networks), strings.Compare(a.First, b.First), strings.Compare(a.Second, b.Second))
	})
	return pairs[:min(len(pairs), maxPairs)]
}

// save writes those of the month's notes that have changed.
func (m *monthPairs) save(ctx context.Context, s store.Notes, month event.Month) error {
	found, err := m.shared()
	if err != nil {
		return fmt.Errorf("sorting the documents that were read together: %w", err)
	}
	prefix := store.PairNotes + month.String() + "/"
	stored, err := s.Notes(ctx, prefix)
	if err != nil {
		return err
	}
	notes := map[string][]byte{}
	for name := range stored {
		notes[name] = nil
	}
	for repository, pairs := range found {
		var note []byte
		for _, p := range pairs {
			note = store.AppendString(store.AppendString(note, p.First), p.Second)
			note = binary.AppendUvarint(note, uint64(p.Networks))
		}
		notes[prefix+repository] = note
		if bytes.Equal(note, stored[prefix+repository]) {
			delete(notes, prefix+repository)
		}
	}
	if len(notes) == 0 {
		return nil
	}
	return s.SetNotes(ctx, notes)
}
