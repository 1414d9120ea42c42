package stats

import (
	"cmp"
	"encoding/hex"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

// judgedEvent is what a row of events is made from.
type judgedEvent struct {
	*event.Event
	store.Judged
	reading counting.Reading
	day     event.Day
}

type eventColumn struct {
	name  string
	kind  export.ColumnType
	value func(*judgedEvent) export.Value
}

func textOrNull(s string) export.Value {
	if s == "" {
		return export.Value{}
	}
	return export.Text(s)
}

func textColumn(name string, kind export.ColumnType, of func(*judgedEvent) string) eventColumn {
	return eventColumn{name, kind, func(e *judgedEvent) export.Value { return textOrNull(of(e)) }}
}

func numberColumn(name string, kind export.ColumnType, of func(*judgedEvent) int64) eventColumn {
	return eventColumn{name, kind, func(e *judgedEvent) export.Value { return export.Number(of(e)) }}
}

func pseudonym(name string, of func(*event.Requester) event.Pseudonym) eventColumn {
	return textColumn(name+"_pseudonym", export.TextColumn, func(e *judgedEvent) string {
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
		textColumn("id", export.TextColumn, func(e *judgedEvent) string { return hex.EncodeToString(e.ID[:]) }),
		numberColumn("time", export.TimeColumn, func(e *judgedEvent) int64 { return e.Time }),
		numberColumn("day", export.DayColumn, func(e *judgedEvent) int64 { return int64(e.day) }),
		textColumn("repository", export.LabelColumn, func(e *judgedEvent) string { return e.Link.Repository }),
		textColumn("kind", export.LabelColumn, (*judgedEvent).kind),
		textColumn("document", export.TextColumn, func(e *judgedEvent) string { return e.Document }),
		textColumn("file", export.TextColumn, func(e *judgedEvent) string { return e.File }),
		textColumn("path", export.TextColumn, func(e *judgedEvent) string { return e.Link.Path }),
		textColumn("media_type", export.LabelColumn, func(e *judgedEvent) string { return cmp.Or(e.reading.MediaType, e.Link.MediaType) }),
		numberColumn("status", export.IntegerColumn, func(e *judgedEvent) int64 { return int64(e.Status) }).where(isOneRequest),
		numberColumn("bytes", export.IntegerColumn, func(e *judgedEvent) int64 { return e.Bytes }).where(isOneRequest),
		pseudonym("address", func(r *event.Requester) event.Pseudonym { return r.Address }),
		pseudonym("network", func(r *event.Requester) event.Pseudonym { return r.Network }),
		pseudonym("session", func(r *event.Requester) event.Pseudonym { return r.Session }),
		pseudonym("login", func(r *event.Requester) event.Pseudonym { return r.Login }),
		{"agent", export.LabelColumn, func(e *judgedEvent) export.Value {
			if e.Requester.NoAgent {
				return export.Value{}
			}
			return export.Text(e.Requester.Agent)
		}},
		textColumn("referrer", export.TextColumn, func(e *judgedEvent) string { return e.Referrer }),
		textColumn("country", export.LabelColumn, func(e *judgedEvent) string { return e.Requester.Country }),
		textColumn("class", export.LabelColumn, func(e *judgedEvent) string { return e.reading.Class.String() }),
		textColumn("robot_rule", export.LabelColumn, func(e *judgedEvent) string { return filter.Rule(e.Verdict.Robot()).String() }).where(isForDocument),
	}
	for _, s := range counter.Standards() {
		columns = append(columns, textColumn(s.Name(), export.LabelColumn, func(e *judgedEvent) string { return FateName(e.Verdict.Fate(s)) }).where(isForDocument))
	}
	return append(columns,
		numberColumn("unique_investigations", export.IntegerColumn, func(e *judgedEvent) int64 { return e.figures().UniqueInvestigations }).where(isForDocument),
		numberColumn("unique_requests", export.IntegerColumn, func(e *judgedEvent) int64 { return e.figures().UniqueRequests }).where(isForDocument),
	)
}
