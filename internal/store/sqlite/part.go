package sqlite

import (
	"context"
	"database/sql"
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"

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
	scratch     []byte
	agent       string // the last one, and its number
	agentNumber uint32
}

// place numbers an event's texts. The caller holds the dictionary's lock.
func (w *partWriter) place(e *event.Event, at position) placed {
	return w.placeWithLink(e, at, 0)
}

// placeAll is place for events that have no positions yet. It is far quicker in the
// order of the log, where neighbours share their texts, than in that of the parts.
func (w *partWriter) placeAll(events []*event.Event) []placed {
	all := make([]placed, 0, len(events))
	var hashes [prefetchEvents]xxh3.Uint128
	var links [prefetchEvents]uint32
	for some := range slices.Chunk(events, prefetchEvents) {
		prefetchLinksOf(some)
		for i, e := range some {
			w.scratch = store.AppendLink(w.scratch[:0], e.Link)
			hashes[i] = xxh3.Hash128(w.scratch)
		}
		for i := range some {
			links[i] = w.texts.byText.find(hashes[i])
		}
		for i, e := range some {
			all = append(all, w.placeWithLink(e, 0, links[i]))
		}
	}
	return all
}

// placeWithLink takes the link's number, or 0 if that is not known.
func (w *partWriter) placeWithLink(e *event.Event, at position, link uint32) placed {
	if link == 0 {
		w.scratch = store.AppendLink(w.scratch[:0], e.Link)
		link = w.texts.number(w.scratch)
	}
	if e.Requester.Agent != w.agent {
		w.agent = e.Requester.Agent
		w.agentNumber = w.texts.numberOf(w.agent)
	}
	return placed{e, at, link, w.texts.numberOf(e.Referrer), w.agentNumber, w.texts.numberOf(e.Requester.Operator), store.ShardOf(e.Requester.Network)}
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
	prefetchRequesters(events)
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
