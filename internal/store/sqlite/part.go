package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"hash/maphash"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// A part is a series of events, each:
//
//	flags                       which of the next four differ from the event before
//	network                     16 bytes
//	address                     16 bytes
//	requester                   traits, [session], [login], agent, country, [operator]
//	marks                       1 byte: store.Marks
//	id                          16 bytes
//	time                        signed varint, seconds from the month's start in UTC
//	link, referrer, status, bytes    varints
//
// Agent, operator, link and referrer are numbers in the month's dictionary.
const (
	newNetwork = 1 << iota
	newAddress
	newRequester
	newMarks
)

// Traits are these bits, and above them the class and the kind of network.
const (
	hasSession = 1 << iota
	hasLogin
	noAgent
	classShift       = iota
	networkKindShift = classShift + 2
	classMask        = 1<<2 - 1
)

// partEvents bounds a part, so that the feed reads little beyond a record.
const partEvents = 512

// position is a stream's id and an event's number in it.
type position int64

// streamShift is the number of bits for an event's number. It never changes, and
// the SQL in records.go spells it out.
const streamShift = 36

func positionOf(stream, number int64) position { return position(stream<<streamShift | number) }

func (p position) stream() int64 { return int64(p) >> streamShift }

func (p position) number() int64 {
	const numberMask = 1<<streamShift - 1
	return int64(p) & numberMask
}

// record returns the key of the feed's record that holds the event. It is made
// like a position, with the record's number in place of the event's.
func (p position) record() int64 { return int64(positionOf(p.stream(), p.number()/store.RecordSize)) }

// unitOf returns the key of a unit, which is one shard of one month.
func unitOf(month event.Month, shard store.Shard) int64 {
	return int64(month)*store.Shards + int64(shard)
}

// placed is an event with its place in a stream.
type placed struct {
	*event.Event
	position                        position
	link, referrer, agent, operator uint32 // numbers in the dictionary
	shard                           store.Shard
}

// partWriter writes one month's events.
type partWriter struct {
	month       event.Month
	texts       *dictionary
	insert      *sql.Stmt
	stale       store.ShardSet
	blob        []byte
	prefetched  []event.Event
	scratch     []byte
	links       linkCache[uint32]
	agent       string // the last one, and its number
	agentNumber uint32
}

// place numbers an event's texts. It is far quicker in the order of the log, where
// neighbours share them, than in that of the parts. The caller holds the dictionary's lock.
func (w *partWriter) place(e *event.Event, at position) placed {
	link, known := w.links.of(e.Link)
	if !known {
		w.scratch = store.AppendLink(w.scratch[:0], e.Link)
		*link = w.texts.number(w.scratch)
	}
	if e.Requester.Agent != w.agent {
		w.agent = e.Requester.Agent
		w.agentNumber = w.texts.numberOf(w.agent)
	}
	return placed{e, at, *link, w.texts.numberOf(e.Referrer), w.agentNumber, w.texts.numberOf(e.Requester.Operator), store.ShardOf(e.Requester.Network)}
}

// prefetch brings the links of events that are about to be placed into the processor's cache.
func (w *partWriter) prefetch(events []*event.Event) {
	w.prefetched = w.prefetched[:0]
	for _, e := range events {
		w.prefetched = append(w.prefetched, *e)
	}
	prefetch(w.prefetched)
}

// write stores events that are in order of position.
func (w *partWriter) write(ctx context.Context, events []placed) error {
	for len(events) > 0 {
		shard := events[0].shard
		n := 1
		for n < min(len(events), partEvents) && events[n].position == events[0].position+position(n) && events[n].shard == shard {
			n++
		}
		w.stale.Add(shard)
		if _, err := w.insert.ExecContext(context.WithoutCancel(ctx), int64(events[0].position), unitOf(w.month, shard), w.encode(events[:n])); err != nil {
			return err
		}
		events = events[n:]
	}
	return nil
}

func (w *partWriter) encode(events []placed) []byte {
	b := w.blob[:0]
	start := w.month.First().Time().Unix()
	var last *event.Requester
	var lastMarks byte
	w.prefetched = w.prefetched[:0]
	for i := range events {
		w.prefetched = append(w.prefetched, *events[i].Event) // copying them in one loop brings them into the processor's cache
	}
	for _, e := range events {
		flags := len(b)
		b = appendRequester(b, &e, last)
		last = e.Requester
		if marks := store.Marks(e.Event); marks != lastMarks {
			b[flags] |= newMarks
			b = append(b, marks)
			lastMarks = marks
		}
		b = binary.AppendVarint(append(b, e.ID[:]...), e.Time-start)
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(e.link)), uint64(e.referrer))
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(e.Status)), uint64(e.Bytes))
	}
	w.blob = b
	return b
}

// appendRequester appends the flags, and what differs from the last requester.
func appendRequester(b []byte, e *placed, last *event.Requester) []byte {
	r := e.Requester
	if last != nil && (r == last || *r == *last) {
		return append(b, 0)
	}
	flags := len(b)
	b = append(b, newRequester)
	if last == nil || r.Network != last.Network {
		b[flags] |= newNetwork
		b = append(b, r.Network[:]...)
	}
	if last == nil || r.Address != last.Address {
		b[flags] |= newAddress
		b = append(b, r.Address[:]...)
	}
	traits := len(b)
	b = append(b, byte(r.Class)<<classShift|byte(r.NetworkKind)<<networkKindShift)
	if !r.Session.IsZero() {
		b[traits] |= hasSession
		b = append(b, r.Session[:]...)
	}
	if !r.Login.IsZero() {
		b[traits] |= hasLogin
		b = append(b, r.Login[:]...)
	}
	if r.NoAgent {
		b[traits] |= noAgent
	}
	b = store.AppendString(binary.AppendUvarint(b, uint64(e.agent)), r.Country)
	if r.NetworkKind == event.HostingNetwork {
		b = binary.AppendUvarint(b, uint64(e.operator))
	}
	return b
}

// partReader gathers the events of one month's parts.
type partReader struct {
	month      event.Month
	texts      *dictionary
	events     []event.Event
	positions  []position
	requesters []event.Requester                   // a slab, so that requesters are not allocated one by one
	shared     *[sharedRequesters]*event.Requester // by hash; nil but for a large network
	links      []uint32                            // of the part at hand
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
	return p.texts.links(ctx, tx, p.links, p.events[len(p.events)-len(p.links):])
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
	slot := &p.shared[maphash.Comparable(linkSeed, next)%sharedRequesters]
	if *slot == nil || **slot != next {
		*slot = p.copyOf(&next)
	}
	return *slot
}

const sharedRequesters = 1 << 17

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
	var blob []byte
	if err := rows.Scan(&at, &blob); err != nil {
		return err
	}
	return p.read(ctx, tx, at, blob)
}
