package backup

import (
	"bytes"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/redact"
	"github.com/footfall-stats/footfall/internal/store"
)

func appendTexts(b []byte, texts ...string) []byte {
	for _, text := range texts {
		b = store.AppendString(b, text)
	}
	return b
}

func appendNumbers(b []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		b = binary.AppendVarint(b, n)
	}
	return b
}

func appendEntries(b []byte, entries []store.CatalogEntry) []byte {
	for _, e := range entries {
		b = appendTexts(b, e.Document.Repository, e.Document.ID, e.Source, string(e.Value))
	}
	return b
}

func readDocument(r *store.Decoder) store.Document {
	return store.Document{Repository: r.Text(), ID: r.Text()}
}

func readEntries(r *store.Decoder) (entries []store.CatalogEntry) {
	for r.More() {
		entries = append(entries, store.CatalogEntry{Document: readDocument(r), Source: r.Text(), Value: bytes.Clone(r.Bytes())})
	}
	return entries
}

func appendMonth(b []byte, p store.Piece) []byte {
	b = store.AppendFlag(b, p.Sealed)
	for _, repository := range slices.Sorted(maps.Keys(p.Lengths)) {
		b = appendNumbers(appendTexts(b, repository), p.Lengths[repository])
	}
	return b
}

func appendCells(b []byte, cells []store.Cell) []byte {
	for _, c := range cells {
		b = appendTexts(b, c.Document.Repository, c.Document.ID, c.File, c.Country, c.ReferringSite)
		b = appendNumbers(b, int64(c.Day), int64(c.Verdict), c.Requests)
	}
	return b
}

func appendOrigins(b []byte, origins []store.Origin) []byte {
	for _, o := range origins {
		b = appendNumbers(appendTexts(b, o.Source, o.Record, string(o.Value)), int64(o.Month))
	}
	return b
}

func appendEvent(b []byte, e *event.Event, place int64) []byte {
	who := e.Requester
	b = store.AppendLink(append(b, e.ID[:]...), e.Link)
	for _, pseudonym := range [...]event.Pseudonym{who.Network, who.Address, who.Session, who.Login} {
		b = append(b, pseudonym[:]...)
	}
	b = store.AppendFlag(append(b, byte(who.Class)), who.NoAgent)
	b = appendTexts(b, who.Agent, who.Country, e.Referrer)
	b = appendNumbers(b, e.Time, e.Bytes, int64(e.Status), place)
	return appendTexts(append(b, store.Marks(e), byte(who.NetworkKind)), who.Operator)
}

func readEvent(kind byte, r *store.Decoder) (e event.Event, place int64) {
	e.ID = r.Hash()
	e.Link = &event.Link{Kind: event.Kind(r.Byte()), Repository: r.Text(), Site: r.Text(), Document: r.Text(), File: r.Text(), Path: r.Text(), MediaType: r.Text()}
	e.Requester = &event.Requester{Network: r.Hash(), Address: r.Hash(), Session: r.Hash(), Login: r.Hash(),
		Class: event.Class(r.Byte()), NoAgent: r.Byte() != 0, Agent: r.Text(), Country: r.Text()}
	e.Referrer = r.Text()
	e.Time = r.Int()
	e.Bytes = r.Int()
	e.Status = uint16(r.Int())
	place = r.Int()
	if kind == eventsFrame {
		store.SetMarks(&e, r.Byte())
		e.Requester.NetworkKind = event.NetworkKind(r.Byte())
		e.Requester.Operator = r.Text()
	}
	return e, place
}

func readPiece(kind byte, r *store.Decoder) store.Piece {
	p := store.Piece{Month: event.Month(r.Uint())}
	var old redact.Events
	if kind == monthFrame {
		p.Sealed = r.Byte() != 0
		p.Lengths = map[string]int64{}
	}
	for r.More() {
		switch kind {
		case monthFrame:
			repository := r.Text()
			p.Lengths[repository] = r.Int()
		case eventsFrame, oldEventsFrame:
			e, place := readEvent(kind, r)
			if kind == oldEventsFrame {
				old.Clean(&e)
			}
			p.Events, p.Places = append(p.Events, e), append(p.Places, place)
		case cellsFrame:
			p.Cells = append(p.Cells, store.Cell{Document: readDocument(r), File: r.Text(), Country: r.Text(), ReferringSite: r.Text(),
				Day: event.Day(r.Int()), Verdict: counter.Verdict(r.Int()), Requests: r.Int()})
		case originsFrame:
			p.Origins = append(p.Origins, store.Origin{Source: r.Text(), Record: r.Text(), Value: bytes.Clone(r.Bytes()), Month: event.Month(r.Int())})
		default:
			r.Fail()
		}
	}
	p.Cells = store.CleanCells(p.Cells)
	return p
}
