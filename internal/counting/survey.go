package counting

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/store"
)

// survey holds the facts that take a whole month's events to know.
type survey struct {
	answers   *Answers
	behaviour *filter.Survey
	unlogged  *filter.Survey // of the requests that Sources.unlogged names, which behaviour lacks
	sources   Sources
	referrers referrerSurvey
	daily     map[string]*dailyRequests // by repository; nil unless sources overlap
}

// file is a hash of a file's repository, document and name. Unlike those it holds
// no pointers, which halves the cost of looking it up.
type file = xxh3.Uint128

func fileOf(repository, document, name string) file {
	key := store.AppendString(store.AppendString(make([]byte, 0, 256), repository), document)
	return xxh3.Hash128(append(key, name...))
}

// takeSurvey surveys the events that from has. With a team, those are the member's own, and the result is of all.
func takeSurvey(ctx context.Context, from store.Counting, month event.Month, reader Reader, zone *time.Location, with *team) (_ *survey, err error) {
	defer func() { err = cmp.Or(err, reader.Err()) }()
	s := &survey{answers: NewAnswers(reader.catalog), behaviour: filter.NewSurvey(), unlogged: filter.NewSurvey()}
	s.sources = reader.rules.newSources(month, zone)
	s.referrers = referrerSurvey{}
	behaviour := reader.rules.settings.Robots.Behaviour
	// Until the relay has finished, all of the survey but the answers is its own.
	rest := startRelay(func(events []event.Event) {
		maps.Copy(s.sources.covered, s.sources.grown(events))
		s.referrers.add(events, &s.sources)
		if behaviour {
			s.addBehaviour(&reader, events)
		}
	})
	err = from.Scan(ctx, month, func(events []event.Event) error {
		rest.pass(events)
		s.answers.Add(events)
		showSurveyed(ctx, events)
		return ctx.Err()
	})
	rest.finish()
	if err == nil {
		err = with.pool(ctx, &s.sources, s.referrers)
	}
	overlap := s.sources.overlap()
	if err == nil && overlap {
		err = s.retakeAnswers(ctx, from, month, &reader)
	}
	if err == nil {
		err = with.pool(ctx, s.answers, dailyFinding(s.daily))
	}
	if err != nil {
		return nil, err
	}
	walls := s.answers.FindWalls()
	if behaviour && (len(walls) > 0 || overlap) {
		// Only now are the challenges and the outranked requests known, which must not shape what is usual for the site.
		s.behaviour = filter.NewSurvey()
		s.unlogged = filter.NewSurvey()
		err = from.Scan(ctx, month, func(events []event.Event) error {
			s.addBehaviour(&reader, events)
			return ctx.Err()
		})
	}
	if err == nil {
		err = with.pool(ctx, behaviourFinding{s.behaviour}, behaviourFinding{s.unlogged})
	}
	return s, err
}

// addBehaviour takes a whole shard.
func (s *survey) addBehaviour(reader *Reader, events []event.Event) {
	events = reader.rules.withTrustedLogins(events)
	for i := range events {
		e := &events[i]
		r := reader.Read(e)
		if r.Listed == filter.NotRobot && !r.Exempt && s.answers.fit(e, &r.Resolved) == noChallenge && (r.ID == "" || !s.sources.Outranked(e)) {
			s.surveyOf(e, r.ID).Add(e, r.ID)
		}
	}
	s.behaviour.EndBatch()
	s.unlogged.EndBatch()
}

// surveyOf keeps a stray thumbnail from suggesting that a platform's records show assets.
func (s *survey) surveyOf(e *event.Event, document string) *filter.Survey {
	if document != "" && s.sources.unlogged(e) {
		return s.unlogged
	}
	return s.behaviour
}

// retakeAnswers surveys the answers again without the outranked requests, and counts how much each source has.
func (s *survey) retakeAnswers(ctx context.Context, from store.Counting, month event.Month, reader *Reader) error {
	s.answers = NewAnswers(reader.catalog)
	s.daily = map[string]*dailyRequests{}
	for repository, covered := range s.sources.covered {
		if covered.overlaps() {
			s.daily[repository] = &dailyRequests{}
		}
	}
	var kept []event.Event
	return from.Scan(ctx, month, func(events []event.Event) error {
		kept = kept[:0]
		for i := range events {
			e := &events[i]
			if !s.sources.Outranked(e) {
				kept = append(kept, *e)
			}
			requests := s.daily[e.Link.Repository]
			if requests == nil || !competes(e) || e.Status != http.StatusOK && e.Status != http.StatusNotModified {
				continue
			}
			if r := reader.Read(e); r.ID != "" && r.Listed == filter.NotRobot {
				requests[s.sources.dayOf(e)][e.Source]++
			}
		}
		s.answers.Add(kept)
		return ctx.Err()
	})
}
