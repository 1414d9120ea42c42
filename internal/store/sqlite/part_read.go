package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"hash/maphash"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// partReader gathers the events of one month's parts.
type partReader struct {
	month      event.Month
	texts      *dictionary
	events     []event.Event
	positions  []position
	requesters []event.Requester                   // a slab, so that requesters are not allocated one by one
	shared     *[sharedRequesters]*event.Requester // by hash; nil but for a large network
	links      []uint32                            // the numbers of one part's links
	blob       partBlob
	err        error
}

func (s *Store) partReader(month event.Month) *partReader {
	return &partReader{month: month, texts: s.dictionaries.of(month, eventTexts)}
}

// reset empties the reader, and lets go of the room that a large network took.
func (p *partReader) reset() {
	held := len(p.events)
	clear(p.events)
	p.events, p.positions = p.events[:0], p.positions[:0]
	if cap(p.events) > keptEvents {
		p.events, p.positions, p.shared = nil, nil, nil
		store.Release(held)
	}
}

// trim gives back the spare room behind a large network's events.
func (p *partReader) trim() {
	if n := len(p.events); n > keptEvents && cap(p.events) > n+n/8 {
		store.Release(n)
		p.events = slices.Clone(p.events)
		p.positions = slices.Clone(p.positions)
		store.Release(n)
	}
}

// read appends a part's events.
func (p *partReader) read(ctx context.Context, tx *sql.Tx, at position, blob []byte) error {
	p.texts.Lock()
	defer p.texts.Unlock()
	r := store.NewDecoder(blob)
	start := p.month.First().Time().Unix()
	requester := &event.Requester{}
	var marks byte
	before := len(p.events)
	p.links = p.links[:0]
	if n := len(p.events); cap(p.events) < n+partEvents { // append grows large slices by only a quarter
		p.events = slices.Grow(p.events, n/2+partEvents)
		p.positions = slices.Grow(p.positions, n/2+partEvents)
	}
	for ; r.More() && p.err == nil; at++ {
		flags := r.Byte()
		if flags&newRequester != 0 {
			requester = p.requester(ctx, tx, &r, flags, requester)
		}
		if flags&newMarks != 0 {
			marks = r.Byte()
		}
		e := event.Event{Requester: requester, ID: r.Hash(), Time: start + r.Int()}
		p.links = append(p.links, uint32(r.Uint()))
		e.Referrer = p.text(ctx, tx, &r).value
		e.Status = uint16(r.Uint())
		e.Bytes = int64(r.Uint())
		store.SetMarks(&e, marks)
		p.events = append(p.events, e)
		p.positions = append(p.positions, at)
	}
	if err := cmp.Or(p.err, r.Err()); err != nil {
		return err
	}
	return p.texts.links(ctx, tx, p.links, p.events[before:])
}

func (p *partReader) text(ctx context.Context, tx *sql.Tx, r *store.Decoder) *text {
	t, err := p.texts.text(ctx, tx, uint32(r.Uint()))
	if err != nil {
		p.err = err
		return &text{}
	}
	return t
}

func (p *partReader) requester(ctx context.Context, tx *sql.Tx, r *store.Decoder, flags byte, last *event.Requester) *event.Requester {
	next := event.Requester{Network: last.Network, Address: last.Address}
	if flags&newNetwork != 0 {
		next.Network = r.Hash()
	}
	if flags&newAddress != 0 {
		next.Address = r.Hash()
	}
	traits := r.Byte()
	if traits&hasSession != 0 {
		next.Session = r.Hash()
	}
	if traits&hasLogin != 0 {
		next.Login = r.Hash()
	}
	next.NoAgent = traits&noAgent != 0
	next.Class = event.Class(traits >> classShift & classMask)
	next.NetworkKind = event.NetworkKind(traits >> networkKindShift)
	next.Agent = p.text(ctx, tx, r).value
	next.Country = r.Text()
	if next.NetworkKind == event.HostingNetwork {
		next.Operator = p.text(ctx, tx, r).value
	}
	if len(p.events) <= keptEvents {
		return p.copyOf(&next)
	}
	// The requesters of a large network take turns, so each would be held many times.
	if p.shared == nil {
		p.shared = new([sharedRequesters]*event.Requester)
	}
	slot := &p.shared[maphash.Comparable(requesterSeed, next)%sharedRequesters]
	if *slot == nil || **slot != next {
		*slot = p.copyOf(&next)
	}
	return *slot
}

const sharedRequesters = 1 << 17

var requesterSeed = maphash.MakeSeed()

func (p *partReader) copyOf(r *event.Requester) *event.Requester {
	if len(p.requesters) == 0 {
		p.requesters = make([]event.Requester, 64)
	}
	held := &p.requesters[0]
	p.requesters = p.requesters[1:]
	*held = *r
	return held
}

// scan appends the events of a row that holds a part's position and blob.
func (p *partReader) scan(ctx context.Context, tx *sql.Tx, rows *sql.Rows) error {
	var at position
	if err := rows.Scan(&at, &p.blob); err != nil {
		return err
	}
	return p.read(ctx, tx, at, p.blob)
}

// A partBlob takes a column's bytes into the memory that it already has.
type partBlob []byte

// Scan implements sql.Scanner.
func (b *partBlob) Scan(column any) error {
	bytes, ok := column.([]byte)
	if !ok {
		return store.ErrDamaged
	}
	*b = append((*b)[:0], bytes...)
	return nil
}
