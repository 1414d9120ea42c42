package stats

import (
	"cmp"
	"context"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// Year returns the days of a calendar year.
func Year(year int) Days {
	return Days{event.MonthOf(year, time.January).First(), event.MonthOf(year, time.December).Last()}
}

// Annual holds the figures of a year's report.
type Annual struct {
	*Answer
	Subject Subject
	// Before is the year before, as Monthly answers for it.
	Before *Answer
	// Covered is the first and last day with requests, in any year.
	Covered Days
}

// Annual answers for a year of a collection, or of all documents if it is nil. It ignores the question's days.
func (s *State) Annual(ctx context.Context, q Question, year int, c *Collection) (a *Annual, err error) {
	a = &Annual{}
	q.From, q.Until = Year(year).From, Year(year).Until
	if c == nil {
		a.Answer, err = s.Overview(ctx, q)
	} else {
		a.Subject = Subject{Documents: s.Directory.Members(c), Collection: c}
		a.Answer, err = s.Collection(ctx, q, c)
	}
	if err != nil {
		return nil, err
	}
	a.Covered, err = s.Covered(ctx, a.Subject.repository(q))
	if err != nil {
		return nil, err
	}
	if len(a.Days) > 0 {
		// The covered days of a large store may lag, but a report must name all that it sums.
		first := a.Days[0].Start
		a.Covered = Days{min(cmp.Or(a.Covered.From, first), first), max(a.Covered.Until, a.Days[len(a.Days)-1].Start)}
	}
	q.From, q.Until = Year(year-1).From, Year(year-1).Until
	a.Before, err = s.Monthly(ctx, q, c, a.Answer)
	return a, err
}

// Years lists the years with data, the newest first.
func (s *State) Years() (years []int) {
	for i := len(s.months) - 1; i >= 0; i-- {
		if year := s.months[i].Month.Year(); len(years) == 0 || years[len(years)-1] != year {
			years = append(years, year)
		}
	}
	return years
}

// warm makes the answers for the front page, and for the site's reports on the two newest years.
// It passes over a failure, which a visitor's request will report.
func (s *State) warm(ctx context.Context, months int) {
	q := Question{Standard: counter.Default()}
	q.From, q.Until = s.Latest(months)
	if a, err := s.Overview(ctx, q); err == nil {
		_, _ = s.Change(ctx, q, Subject{}, a)
		_, _ = s.Rising(ctx, q, nil)
	}
	s.warmed.Store(true)
	years := s.Years()
	for _, year := range years[:min(2, len(years))] {
		q.From, q.Until = Year(year).From, Year(year).Until
		if a, err := s.Annual(ctx, q, year, nil); err == nil {
			_, _ = s.Change(ctx, q, a.Subject, a.Answer)
		}
	}
}
