package counting

import (
	"context"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/store"
)

// survey holds the facts that take a whole month's events to know.
type survey struct {
	sizes     map[file]int64 // the largest 200 response
	behaviour *filter.Survey
}

// file is a hash of a file's repository, document and name. Unlike those it holds
// no pointers, which halves the cost of looking it up.
type file = xxh3.Uint128

func fileOf(repository, document, name string) file {
	key := store.AppendString(store.AppendString(make([]byte, 0, 256), repository), document)
	return xxh3.Hash128(append(key, name...))
}

func takeSurvey(ctx context.Context, from store.Counting, month event.Month, reader Reader) (*survey, error) {
	s := &survey{sizes: map[file]int64{}, behaviour: filter.NewSurvey()}
	return s, from.Scan(ctx, month, func(events []event.Event) error {
		s.add(&reader, events)
		showSurveyed(ctx, events)
		return ctx.Err()
	})
}

// add takes a whole shard.
func (s *survey) add(reader *Reader, events []event.Event) {
	behaviour := reader.rules.settings.Robots.Behaviour
	for i := range events {
		e := &events[i]
		if behaviour {
			if r := reader.Read(e); r.Listed == filter.NotRobot && !r.Exempt {
				s.behaviour.Add(e, r.ID)
			}
		}
		if e.Link.Kind == event.Download && e.Status == 200 {
			r := reader.catalog.Resolve(e.Link)
			if f := fileOf(e.Link.Repository, r.ID, r.File); r.Size == 0 && e.Bytes > s.sizes[f] {
				s.sizes[f] = e.Bytes
			}
		}
	}
	s.behaviour.EndBatch()
}
