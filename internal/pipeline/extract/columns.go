package extract

import (
	"cmp"
	"encoding/hex"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/explain"
	"github.com/footfall-stats/footfall/internal/pipeline/count"
	"github.com/footfall-stats/footfall/internal/store"
)

// judgedEvent is what a row of events is made from.
type judgedEvent struct {
	*event.Event
	store.Judged
	reading count.Reading
	day     event.Day
}

type eventColumn struct {
	name  string
	kind  export.ColumnType
	value func(*judgedEvent) export.Value
}

func text(name string, kind export.ColumnType, of func(*judgedEvent) string) eventColumn {
	return eventColumn{name, kind, func(e *judgedEvent) export.Value { return export.String(of(e)) }}
}

func number(name string, kind export.ColumnType, of func(*judgedEvent) int64) eventColumn {
	return eventColumn{name, kind, func(e *judgedEvent) export.Value { return export.Number(of(e)) }}
}

func pseudonym(name string, of func(*event.Requester) event.Pseudonym) eventColumn {
	return text(name+"_pseudonym", export.Text, func(e *judgedEvent) string {
		if p := of(e.Requester); !p.IsZero() {
			return hex.EncodeToString(p[:])
		}
		return ""
	})
}

func isOneRequest(e *judgedEvent) bool  { return e.Link.Kind != event.Asset }
func isForDocument(e *judgedEvent) bool { return e.Document != "" }

// where makes the column null for the events to which it does not apply.
func (c eventColumn) where(applies func(*judgedEvent) bool) eventColumn {
	return eventColumn{c.name, c.kind, func(e *judgedEvent) export.Value {
		if !applies(e) {
			return export.Value{}
		}
		return c.value(e)
	}}
}

func (e *judgedEvent) kind() string {
	if e.Link.Kind.OfDocument() && e.Document == "" { // the catalog knows it for a thumbnail or the like
		return event.Asset.String()
	}
	return e.Link.Kind.String()
}

func (e *judgedEvent) figures() (f counter.Figures) {
	counter.Default().Tally(&f, e.Verdict, 1)
	return f
}

func eventColumns() []eventColumn {
	columns := []eventColumn{
		text("id", export.Text, func(e *judgedEvent) string { return hex.EncodeToString(e.ID[:]) }),
		number("time", export.Time, func(e *judgedEvent) int64 { return e.Time }),
		number("day", export.Day, func(e *judgedEvent) int64 { return int64(e.day) }),
		text("repository", export.Label, func(e *judgedEvent) string { return e.Link.Repository }),
		text("kind", export.Label, (*judgedEvent).kind),
		text("document", export.Text, func(e *judgedEvent) string { return e.Document }),
		text("file", export.Text, func(e *judgedEvent) string { return e.File }),
		text("path", export.Text, func(e *judgedEvent) string { return e.Link.Path }),
		text("media_type", export.Label, func(e *judgedEvent) string { return cmp.Or(e.reading.MediaType, e.Link.MediaType) }),
		number("status", export.Integer, func(e *judgedEvent) int64 { return int64(e.Status) }).where(isOneRequest),
		number("bytes", export.Integer, func(e *judgedEvent) int64 { return e.Bytes }).where(isOneRequest),
		pseudonym("address", func(r *event.Requester) event.Pseudonym { return r.Address }),
		pseudonym("network", func(r *event.Requester) event.Pseudonym { return r.Network }),
		pseudonym("session", func(r *event.Requester) event.Pseudonym { return r.Session }),
		pseudonym("login", func(r *event.Requester) event.Pseudonym { return r.Login }),
		{"agent", export.Label, func(e *judgedEvent) export.Value {
			return export.Value{Set: !e.Requester.NoAgent, Text: e.Requester.Agent}
		}},
		text("referrer", export.Text, func(e *judgedEvent) string { return e.Referrer }),
		text("country", export.Label, func(e *judgedEvent) string { return e.Requester.Country }),
		text("class", export.Label, func(e *judgedEvent) string { return e.reading.Class.String() }),
		text("robot_rule", export.Label, func(e *judgedEvent) string { return filter.Rule(e.Verdict.Robot()).String() }).where(isForDocument),
	}
	for _, s := range counter.Standards() {
		columns = append(columns, text(s.Name(), export.Label, func(e *judgedEvent) string { return explain.FateName(e.Verdict.Fate(s)) }).where(isForDocument))
	}
	return append(columns,
		number("unique_investigations", export.Integer, func(e *judgedEvent) int64 { return e.figures().UniqueInvestigations }).where(isForDocument),
		number("unique_requests", export.Integer, func(e *judgedEvent) int64 { return e.figures().UniqueRequests }).where(isForDocument),
	)
}
