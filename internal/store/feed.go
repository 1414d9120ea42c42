package store

import (
	"context"
	"iter"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// RecordSize is the number of positions in a record. Each has one event, unless two writers took it at the same moment.
const RecordSize = 50

// Feed offers views, downloads and robots.txt fetches in records. An event
// stays in one record for ever, and a record's events are of one repository and month.
//
// A record gets its Stamp only after its change is visible. So a reader that
// notes the time first and reads then will find everything that it did not see
// among the records stamped at or after that time.
type Feed interface {
	// Records lists records in order of Tick, without their events.
	Records(ctx context.Context, q RecordQuery, limit int) ([]Record, error)
	// CountRecords returns how many records Records would list without a limit.
	CountRecords(ctx context.Context, q RecordQuery) (int, error)
	// Record finds one record, without its events.
	Record(ctx context.Context, id RecordID) (r Record, found bool, err error)
	// RecordEvents returns the events of each record, which may be none. They
	// are at least as new as any Record returned before the call.
	RecordEvents(ctx context.Context, ids []RecordID) ([][]event.Event, error)
	// Repositories lists the repositories that have records, by name.
	Repositories(ctx context.Context) ([]string, error)
}

// RecordID names a record for ever.
type RecordID struct {
	Repository string
	Month      event.Month
	Number     int64 // from 0
}

// Runs divides ids into runs of consecutive records, which a store reads together.
func Runs(ids []RecordID) iter.Seq[[]RecordID] {
	return func(yield func([]RecordID) bool) {
		for rest := ids; len(rest) > 0; {
			next, n := rest[0], 0
			for ; n < len(rest) && rest[n] == next; n++ {
				next.Number++
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// Record is a record's header.
type Record struct {
	ID RecordID
	// Tick grows with each change of the record. A reader that pages by it is shown every
	// change that was visible when it began. Two records may rarely share a tick, and a page must not end between them.
	Tick int64
	// Stamp is when the record last changed, in whole seconds. It is zero for a
	// change that is visible but not yet stamped; read that as "now".
	Stamp time.Time
}

// RecordQuery selects records. Zero fields select all.
type RecordQuery struct {
	Repository string
	// From and Until are inclusive. A record without a stamp passes any From,
	// and an Until that is not in the past.
	From, Until time.Time
	AfterTick   int64
}

// Offered reports whether events of a kind are in the feed.
func Offered(kind event.Kind) bool {
	return kind == event.View || kind == event.Download || kind == event.RobotsTxt
}
