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
	answers   *Answers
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
	s := &survey{answers: NewAnswers(reader.catalog), behaviour: filter.NewSurvey()}
	behaviour := reader.rules.settings.Robots.Behaviour
	err := from.Scan(ctx, month, func(events []event.Event) error {
		s.answers.Add(events)
		if behaviour {
			s.addBehaviour(&reader, events)
		}
		showSurveyed(ctx, events)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	walls := s.answers.FindWalls()
	if len(walls) == 0 || !behaviour {
		return s, nil
	}
	// Only now are the challenges known, which must not shape what is usual for the site.
	s.behaviour = filter.NewSurvey()
	return s, from.Scan(ctx, month, func(events []event.Event) error {
		s.addBehaviour(&reader, events)
		return ctx.Err()
	})
}

// addBehaviour takes a whole shard.
func (s *survey) addBehaviour(reader *Reader, events []event.Event) {
	events = reader.rules.withTrustedLogins(events)
	for i := range events {
		e := &events[i]
		r := reader.Read(e)
		if r.Listed == filter.NotRobot && !r.Exempt && s.answers.fit(e, &r.Resolved) == noChallenge {
			s.behaviour.Add(e, r.ID)
		}
	}
	s.behaviour.EndBatch()
}
