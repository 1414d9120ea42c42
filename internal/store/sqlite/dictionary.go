package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// blockBytes is about how many bytes of texts stand in a row. Reading one text costs
// its whole row, so rows are short. Those of the first release are eight times as long.
const blockBytes = 4 << 10

// These bound the memory of dictionaries, however many texts visitors make up.
const (
	maxDictionary   = 64 << 20 // bytes of the texts that one dictionary keeps
	maxDictionaries = 96 << 20 // the same for all
	maxKeptNumber   = 1 << 20
	maxRecent       = 8 << 20 // bytes of the other texts that one dictionary has read last
	textOverhead    = 60      // bytes
)

// Each month has two dictionaries. Only a writer adds to the first, and only the
// holder of the counting lock to the second.
const (
	eventTexts   = 0 // agents, referrers and links
	verdictTexts = 1 // places and referring sites
)

// dictionary numbers strings from 1; 0 is the empty string. A row holds a block
// of length-prefixed texts. Memory keeps the texts that it meets first, which in an
// ordinary month are all. Once it is full, the others are read one by one, and a text
// may get a second number: compare texts, or expect two numbers for one.
// Callers hold the lock.
type dictionary struct {
	sync.Mutex
	base         int64
	empty        text
	byNumber     []text       // the kept texts
	size         atomic.Int64 // of those
	recent       map[uint32]*text
	queries      map[*sql.Tx]*sql.Stmt
	recentBytes  int
	byText       textIndex
	saved        uint32 // the highest number that a writer knows to be stored
	purge        string // the value of purgeNote that byText was made under
	pending      []string
	pendingBytes atomic.Int64
	names        map[string]string
}

type text struct {
	value string
	link  *event.Link // value parsed, once it was asked for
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

// full reports whether no more texts are kept. Those of verdicts are shorter and fewer, and get half the room.
func (d *dictionary) full() bool {
	if d.base&(verdictTexts<<textKindShift) != 0 {
		return d.size.Load() > maxDictionary/2
	}
	return d.size.Load() > maxDictionary
}

// errFull ends the reading of texts that there is no room for.
var errFull = errors.New("the dictionary is full")

// catchUp learns of the texts that other processes have added. A writer calls it before it numbers any text.
func (d *dictionary) catchUp(ctx context.Context, tx *sql.Tx) error {
	if err := d.noticePurge(ctx, tx); err != nil {
		return err
	}
	const newRows = "SELECT id, texts FROM texts WHERE id > ? AND id < ? ORDER BY id"
	learn := func(number uint32, value []byte) {
		d.saved = number
		if len(value) > 0 { // Purge leaves the others empty.
			d.keep(number, value)
			d.byText.add(xxh3.Hash128(value), number)
		}
	}
	err := eachRow(tx.QueryContext(ctx, newRows, d.base|int64(d.saved), d.base+textNumbers))(func(rows *sql.Rows) error {
		if d.full() {
			return errFull
		}
		return eachText(rows, learn)
	})
	if !errors.Is(err, errFull) {
		return err
	}
	// The last row tells the highest number.
	return eachRow(tx.QueryContext(ctx, newRows+" DESC LIMIT 1", d.base|int64(d.saved), d.base+textNumbers))(func(rows *sql.Rows) error {
		return eachText(rows, learn)
	})
}

// eachText goes through a row of texts. A value is valid only during the call.
func eachText(rows *sql.Rows, visit func(number uint32, value []byte)) error {
	var id int64
	var block sql.RawBytes
	if err := rows.Scan(&id, &block); err != nil {
		return err
	}
	r := store.NewDecoder(block)
	for number := uint32(id); r.More(); number++ {
		visit(number, r.Bytes())
	}
	return r.Err()
}

// held returns the text with a number, or nil if it is not in memory.
func (d *dictionary) held(number uint32) *text {
	if int(number) < len(d.byNumber) && d.byNumber[number].value != "" {
		return &d.byNumber[number]
	}
	return d.recent[number]
}

func (d *dictionary) hasRoomFor(number uint32) bool {
	return !d.full() && number <= maxKeptNumber && d.held(number) == nil
}

// keep holds a copy of a text for good, if there is room.
func (d *dictionary) keep(number uint32, value []byte) {
	if d.hasRoomFor(number) {
		d.hold(number, string(value))
	}
}

func (d *dictionary) hold(number uint32, value string) {
	if int(number) >= cap(d.byNumber) { // append grows large slices by only a quarter
		d.byNumber = slices.Grow(d.byNumber, int(number)/2)
	}
	for int(number) >= len(d.byNumber) {
		d.byNumber = append(d.byNumber, text{})
	}
	d.byNumber[number].value = value
	d.size.Add(int64(len(value)) + textOverhead)
}

// remember holds a text for a while.
func (d *dictionary) remember(number uint32, value string) {
	if d.recent == nil || d.recentBytes > maxRecent {
		d.recent = map[uint32]*text{}
		d.recentBytes = 0
	}
	d.recent[number] = &text{value: value}
	d.recentBytes += len(value) + textOverhead
}

// numberOf returns a string's number, and gives it one if it has none.
func (d *dictionary) numberOf(value string) uint32 {
	if value == "" {
		return 0
	}
	hash := xxh3.HashString128(value)
	if n := d.byText.find(hash); n != 0 {
		return n
	}
	d.pending = append(d.pending, value)
	d.pendingBytes.Add(int64(len(value)) + textOverhead)
	n := d.saved + uint32(len(d.pending))
	if d.hasRoomFor(n) {
		d.hold(n, value)
	}
	d.byText.add(hash, n)
	return n
}

// number returns a text's number, which is good once save has been committed.
func (d *dictionary) number(value []byte) uint32 {
	if n := d.byText.find(xxh3.Hash128(value)); n != 0 {
		return n
	}
	return d.numberOf(string(value))
}

func (d *dictionary) save(ctx context.Context, tx *sql.Tx) error {
	var block []byte
	for len(d.pending) > 0 {
		block = block[:0]
		n := 0
		for ; n < len(d.pending) && len(block) < blockBytes; n++ {
			block = store.AppendString(block, d.pending[n])
		}
		if _, err := tx.ExecContext(context.WithoutCancel(ctx), "INSERT INTO texts VALUES (?, ?)", d.base|int64(d.saved+1), block); err != nil {
			return err
		}
		d.saved += uint32(n)
		d.pending = d.pending[n:]
	}
	d.pending = nil
	d.pendingBytes.Store(0)
	return nil
}

// text returns the text with a number. The pointer is valid until the next call.
func (d *dictionary) text(ctx context.Context, tx *sql.Tx, number uint32) (*text, error) {
	if number == 0 {
		return &d.empty, nil
	}
	if t := d.held(number); t != nil {
		return t, nil
	}
	if number > d.saved && int(number-d.saved) <= len(d.pending) {
		return &text{value: d.pending[number-d.saved-1]}, nil
	}
	query, err := d.rowQuery(ctx, tx)
	if err != nil {
		return nil, err
	}
	// A context that can be cancelled costs the driver a goroutine a statement.
	err = eachRow(query.QueryContext(context.WithoutCancel(ctx), d.base, d.base|int64(number)))(func(rows *sql.Rows) error {
		return eachText(rows, func(n uint32, value []byte) {
			d.keep(n, value)
			if n == number && d.held(n) == nil {
				d.remember(n, string(value))
			}
		})
	})
	if err != nil {
		return nil, err
	}
	if t := d.held(number); t != nil {
		return t, nil
	}
	return nil, store.ErrDamaged
}

// rowQuery returns the query for the row that holds a text. It is prepared once in a transaction, which also closes it.
func (d *dictionary) rowQuery(ctx context.Context, tx *sql.Tx) (*sql.Stmt, error) {
	const maxTransactions = 16
	if query := d.queries[tx]; query != nil {
		return query, nil
	}
	query, err := tx.PrepareContext(ctx, "SELECT id, texts FROM texts WHERE id > ? AND id <= ? ORDER BY id DESC LIMIT 1")
	if err != nil {
		return nil, err
	}
	if d.queries == nil || len(d.queries) >= maxTransactions {
		d.queries = map[*sql.Tx]*sql.Stmt{}
	}
	d.queries[tx] = query
	return query, nil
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
