package ingest

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/platform"
)

// A Withdrawer is a Sink that can take events out again. If a line is read again and
// no longer makes the event that it once made, that event is withdrawn.
type Withdrawer interface {
	// Spans says when the sink's events took place. No line outside them is withdrawn,
	// so new lines cost nothing.
	Spans(ctx context.Context) ([]event.Span, error)
	// Withdraw takes events out, and returns how many of them it held.
	Withdraw(ctx context.Context, names []event.Name) (int, error)
}

func spansOf(ctx context.Context, sink Sink) ([]event.Span, error) {
	w, ok := sink.(Withdrawer)
	if !ok {
		return nil, nil
	}
	spans, err := w.Spans(ctx)
	if err != nil {
		return nil, fmt.Errorf("cannot tell which lines were read before: %w", err)
	}
	return spans, nil
}

func withdrawFrom(ctx context.Context, sink Sink, names []event.Name) (int, error) {
	w, ok := sink.(Withdrawer)
	if !ok || len(names) == 0 {
		return 0, nil
	}
	return w.Withdraw(ctx, names)
}

// A heldSpan is a span of a repository to which a reader's lines may have belonged.
type heldSpan struct {
	event.Span
	reader int  // the index of the repository whose settings apply
	sent   bool // The span is for any repository, so the sink only sends names on, and needs their networks.
	// segment is set for a repository that only a URL can name, and is that part of the URL.
	segment []byte
}

// heldSpans finds the spans around a time. It keeps those of the last hour that it was asked for.
type heldSpans struct {
	all, near []heldSpan
	hour      int64
}

// newHeldSpans leaves out the repositories that are read apart from these, because
// a log that several of them share may be imported once for each.
func newHeldSpans(spans []event.Span, repositories []platform.Repository) (held heldSpans) {
	for _, span := range spans {
		index := slices.IndexFunc(repositories, func(r platform.Repository) bool { return r.Name == span.Repository })
		switch {
		case span.Repository == "":
			for i, r := range repositories {
				span.Repository = r.Name
				held.all = append(held.all, heldSpan{Span: span, reader: i, sent: true})
			}
		case index >= 0:
			held.all = append(held.all, heldSpan{Span: span, reader: index})
		case repositories[0].Implicit:
			held.all = append(held.all, heldSpan{Span: span, segment: []byte("/" + span.Repository + "/")})
		}
	}
	return held
}

func (h *heldSpans) around(time int64) []heldSpan {
	const secondsAnHour = 60 * 60
	if hour := time / secondsAnHour; hour != h.hour {
		h.hour = hour
		h.near = h.near[:0]
		for _, span := range h.all {
			if span.From/secondsAnHour <= hour && hour <= span.Until/secondsAnHour {
				h.near = append(h.near, span)
			}
		}
	}
	return h.near
}

// AppendWithdrawn appends the events that the last line may have made under other settings
// and does not make now. Give it what Event returned for that line. It needs Options.Held.
//
// An asset's event is never among them. It stands for all of a visitor's assets of a day,
// which may lie in files that are not being read.
func (l *Lines) AppendWithdrawn(names []event.Name, e *event.Event, outcome Outcome) []event.Name {
	if len(l.held.all) == 0 || !mayWithdraw(outcome) {
		return names
	}
	r := &l.record
	for _, span := range l.held.around(r.Time) {
		stays := outcome.Reason == "" && e.Link.Kind != event.Asset && e.Link.Repository == span.Repository
		if r.Time < span.From || r.Time > span.Until || !bytes.Contains(r.Target, span.segment) {
			continue
		}
		if !stays {
			names = l.appendName(names, span, r.Line)
		}
		// The first release took a prefix such as grep's for a part of the line.
		if len(l.whole) > len(r.Line) && bytes.HasSuffix(l.whole, r.Line) {
			names = l.appendName(names, span, l.whole)
		}
	}
	return names
}

// appendName appends the name of the event that a text of the last line makes in a span's repository.
func (l *Lines) appendName(names []event.Name, span heldSpan, line []byte) []event.Name {
	request := anonymize.Request{Line: line, Time: l.record.Time}
	if span.sent {
		request.Address, request.Opaque = l.record.Client(l.proxies[span.reader])
	}
	name, err := l.anonymizer.Name(span.Repository, &request)
	if err != nil { // The month is sealed, and its counts are final.
		return names
	}
	return append(names, name)
}

// mayWithdraw reports whether a line with this outcome may have been an event before, and
// may be taken back. A line that cannot be read or placed is an error, which loses nothing.
func mayWithdraw(o Outcome) bool {
	switch o.Reason {
	case reasonComment, reasonPiece, reasonNoRequest, reasonHead, ReasonSealed, string(platform.Ambiguous):
		return false
	}
	return !o.Unreadable
}
