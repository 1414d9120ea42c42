package sqlite

import (
	"context"
	"database/sql"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	blockBytes      = 32 << 10 // of texts in a row, about
	maxDictionary   = 64 << 20 // bytes in memory for one dictionary
	maxDictionaries = 96 << 20 // and for all
	textOverhead    = 60
)

// Each month has two dictionaries. Only a writer adds to the first, and only the
// holder of the counting lock to the second.
const (
	eventTexts   = 0 // agents, referrers and links
	verdictTexts = 1 // places and referring sites
)

// dictionary numbers strings from 1; 0 is the empty string. A row holds a block
// of length-prefixed texts. Memory holds a bounded part of them, so a text may
// get a second number: compare texts, or expect two numbers for one.
// Callers hold the lock.
type dictionary struct {
	sync.Mutex
	base     int64
	byNumber []text
	byText   map[xxh3.Uint128]uint32 // keyed by hash, which is quicker to compare than the text
	size     atomic.Int64
	saved    uint32 // the highest number that byText has caught up with
	pending  []string
	names    map[string]string
}

type text struct {
	value string
	link  *event.Link // value parsed, once it was asked for
}

type dictionaries struct {
	sync.Mutex
	held map[int64]*dictionary
}

// The key of a row of texts holds the month, one bit for the kind of dictionary,
// and the number of the row's first text.
const (
	textKindShift  = 32
	textMonthShift = 33
	textNumbers    = 1 << textKindShift
)

func dictionaryBase(month event.Month, kind int64) int64 {
	return int64(month)<<textMonthShift | kind<<textKindShift
}

// of returns one of a month's dictionaries. If memory is short, it drops those of the other months.
func (all *dictionaries) of(month event.Month, kind int64) *dictionary {
	all.Lock()
	defer all.Unlock()
	base := dictionaryBase(month, kind)
	var total int64
	for _, d := range all.held {
		total += d.size.Load()
	}
	if total > maxDictionaries {
		for other := range all.held {
			if event.Month(other>>textMonthShift) != month {
				delete(all.held, other)
			}
		}
	}
	if all.held == nil {
		all.held = map[int64]*dictionary{}
	}
	if all.held[base] == nil {
		all.held[base] = &dictionary{base: base, byText: map[xxh3.Uint128]uint32{}, names: map[string]string{}}
	}
	return all.held[base]
}

// forget drops all dictionaries from memory. After a failed write they may hold numbers that the store lacks.
func (all *dictionaries) forget() {
	all.Lock()
	defer all.Unlock()
	all.held = nil
}

// catchUp loads the texts that other processes have added. A writer calls it before it numbers any text.
func (d *dictionary) catchUp(ctx context.Context, tx *sql.Tx) error {
	last, err := d.load(ctx, tx, "id > ? AND id < ?", d.base|int64(d.saved), d.base+textNumbers, true)
	d.saved = max(d.saved, last)
	return err
}

func (d *dictionary) load(ctx context.Context, tx *sql.Tx, where string, a, b int64, index bool) (last uint32, err error) {
	err = eachRow(tx.QueryContext(ctx, "SELECT id, texts FROM texts WHERE "+where, a, b))(func(rows *sql.Rows) error {
		var id int64
		var block sql.RawBytes
		if err := rows.Scan(&id, &block); err != nil {
			return err
		}
		d.trim()
		r := store.NewDecoder(block)
		shared := string(block)
		for number := uint32(id); r.More(); number++ {
			n := len(r.Bytes())
			end := len(block) - r.Left()
			d.hold(number, shared[end-n:end], index)
			last = number
		}
		return r.Err()
	})
	return last, err
}

func (d *dictionary) trim() {
	if d.size.Load() > maxDictionary {
		clear(d.byNumber)
		clear(d.byText)
		d.size.Store(0)
	}
}

func (d *dictionary) hold(number uint32, value string, index bool) {
	for int(number) >= len(d.byNumber) {
		d.byNumber = append(d.byNumber, text{})
	}
	if d.byNumber[number].value == "" {
		d.byNumber[number].value = value
		d.size.Add(int64(len(value)) + textOverhead)
	}
	if index {
		d.byText[xxh3.HashString128(value)] = number
	}
}

// numberOf returns a string's number, and gives it one if it has none.
func (d *dictionary) numberOf(value string) uint32 {
	if value == "" {
		return 0
	}
	if n, ok := d.byText[xxh3.HashString128(value)]; ok {
		return n
	}
	d.trim()
	d.pending = append(d.pending, value)
	n := d.saved + uint32(len(d.pending))
	d.hold(n, value, true)
	return n
}

// number returns a text's number, which is good once save has been committed.
func (d *dictionary) number(value []byte) uint32 {
	if n, ok := d.byText[xxh3.Hash128(value)]; ok {
		return n
	}
	return d.numberOf(string(value))
}

func (d *dictionary) save(ctx context.Context, tx *sql.Tx) error {
	for len(d.pending) > 0 {
		var block []byte
		n := 0
		for ; n < len(d.pending) && len(block) < blockBytes; n++ {
			block = store.AppendString(block, d.pending[n])
		}
		if _, err := tx.ExecContext(ctx, "INSERT INTO texts VALUES (?, ?)", d.base|int64(d.saved+1), block); err != nil {
			return err
		}
		d.saved += uint32(n)
		d.pending = d.pending[n:]
	}
	d.pending = nil
	return nil
}

// text returns the text with a number. The pointer is valid until the next call.
func (d *dictionary) text(ctx context.Context, tx *sql.Tx, number uint32) (*text, error) {
	held := func() bool { return int(number) < len(d.byNumber) && (number == 0 || d.byNumber[number].value != "") }
	switch {
	case held():
	case number == 0:
		d.hold(0, "", false)
	case number > d.saved && int(number-d.saved) <= len(d.pending):
		d.hold(number, d.pending[number-d.saved-1], false)
	default:
		if _, err := d.load(ctx, tx, "id > ? AND id <= ? ORDER BY id DESC LIMIT 1", d.base, d.base|int64(number), false); err != nil {
			return nil, err
		}
		if !held() {
			return nil, store.ErrDamaged
		}
	}
	return &d.byNumber[number], nil
}

// links gives each event the link with its number.
func (d *dictionary) links(ctx context.Context, tx *sql.Tx, numbers []uint32, events []event.Event) error {
	for i, number := range numbers {
		if int(number) < len(d.byNumber) {
			events[i].Link = d.byNumber[number].link
		}
	}
	for i, number := range numbers {
		if events[i].Link != nil {
			continue
		}
		t, err := d.text(ctx, tx, number)
		if err == nil && t.link == nil {
			t.link, err = d.parseLink(t.value)
		}
		if err != nil {
			return err
		}
		events[i].Link = t.link
	}
	return nil
}

// parseLink lets links share the strings that have few values: equal strings at
// one address are compared without being read.
func (d *dictionary) parseLink(value string) (*event.Link, error) {
	const maxNames = 4096
	link, err := store.ParseLink(value)
	if err != nil {
		return nil, err
	}
	for _, name := range [...]*string{&link.Repository, &link.Site, &link.MediaType} {
		if shared, ok := d.names[*name]; ok {
			*name = shared
		} else if len(d.names) < maxNames {
			*name = strings.Clone(*name)
			d.names[*name] = *name
		}
	}
	return link, nil
}

func (d *dictionary) locked(use func() error) error {
	d.Lock()
	defer d.Unlock()
	return use()
}
