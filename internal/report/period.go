package report

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// earliest is the first month that a log line can be of.
var earliest = event.MonthOf(1995, 1)

// graceDays is how long after a month's end the rest of its log is waited for.
const graceDays = 7

// coverage says which months a store can report on.
type coverage struct {
	running     event.Month
	first, last event.Month // with usage; 0 if there is none
	states      map[event.Month]store.MonthState
	awaited     event.Month // has just ended, and its last day has no usage yet; else 0
}

// Running returns the month that has not ended yet.
func (s *Source) Running() event.Month {
	now := s.Now().In(s.Zone)
	return event.MonthOf(now.Year(), now.Month())
}

// coverage finds the months that can be reported for one repository, or for all if
// the name is empty.
func (s *Source) coverage(ctx context.Context, repository string) (coverage, error) {
	c := coverage{running: s.Running(), states: map[event.Month]store.MonthState{}}
	states, err := s.Store.Months(ctx)
	if err != nil {
		return c, fmt.Errorf("cannot list the months to report on: %w", err)
	}
	var months []event.Month
	for _, m := range states {
		c.states[m.Month] = m
		months = append(months, m.Month)
	}
	for _, end := range []*event.Month{&c.first, &c.last} {
		for _, month := range months {
			used := repository == "" || !c.counted(month)
			if !used {
				days, err := s.usage(ctx, repository, month, store.Monthly)
				if err != nil {
					return c, err
				}
				used = len(days) > 0
			}
			if used {
				*end = month
				break
			}
		}
		slices.Reverse(months)
	}
	if c.last == c.running-1 && s.Now().In(s.Zone).Day() <= graceDays {
		days, err := s.usage(ctx, repository, c.last, store.Daily)
		if err != nil {
			return c, err
		}
		if !slices.Contains(days, c.last.Last()) {
			c.awaited = c.last
		}
	}
	return c, nil
}

// usage returns the first days of the periods in a month with any request, also a robot's.
func (s *Source) usage(ctx context.Context, repository string, month event.Month, by store.Period) (days []event.Day, err error) {
	q := store.Query{Standard: counter5, From: month.First(), Until: month.Last(), Repository: repository, Merge: true, Period: by}
	err = s.Store.Sums(ctx, q, func(sum store.Sum) error {
		days = append(days, sum.Period)
		return nil
	})
	return days, err
}

func (c *coverage) counted(month event.Month) bool {
	m, held := c.states[month]
	return !held || m.Progress() == store.Exact
}

// ready reports whether a month has ended, the logs have reached it, and all its events are counted.
func (c *coverage) ready(month event.Month) bool {
	return c.first <= month && month <= min(c.last, c.running-1) && c.first != 0 && month != c.awaited && c.counted(month)
}

// Available returns the first and last month that can be reported for a platform,
// or for all if it is empty. While there is none, both are the last month that has ended.
func (s *Source) Available(ctx context.Context, platform string) (first, last event.Month, err error) {
	repositories, _, err := s.choose(ctx, platform)
	if err != nil {
		return 0, 0, err
	}
	c, err := s.coverage(ctx, repositories.only)
	if ready := c.readyIn(c.first, c.last); len(ready) > 0 {
		return ready[0], ready[len(ready)-1], err
	}
	return c.running - 1, c.running - 1, err
}

func (c *coverage) readyIn(from, until event.Month) (ready []event.Month) {
	for month := max(from, c.first); month <= min(until, c.last); month++ {
		if c.ready(month) {
			ready = append(ready, month)
		}
	}
	return ready
}

// period is the part of the months asked for that a report has columns for.
type period struct {
	coverage
	from, until event.Month
	empty       bool // no month is ready
	exceptions  []*Exception
}

func (c *coverage) period(from, until event.Month) period {
	p := period{coverage: *c, from: max(from, min(until, earliest)), until: min(until, max(from, c.running-1)), empty: true}
	if ready := c.readyIn(from, until); len(ready) > 0 {
		p.from = ready[0]
		p.until = ready[len(ready)-1]
		p.empty = false
	}
	var waiting []string
	for month := max(from, c.first); month <= min(until, c.last, c.running-1); month++ {
		if !c.counted(month) {
			waiting = append(waiting, month.String()+": not all events are counted yet")
		} else if month == c.awaited && month != 0 {
			waiting = append(waiting, month.String()+": the log has not reached the last day yet")
		}
	}
	if first, last := max(from, c.last+1), min(until, c.running-1); first <= last {
		waiting = append(waiting, span(first, last)+": no log has been read yet")
	}
	if until >= c.running {
		waiting = append(waiting, span(max(from, c.running), until)+": not over yet")
	}
	if waiting != nil {
		p.exceptions = append(p.exceptions, notReady.Because(strings.Join(waiting, ". ")))
	}
	if from < min(c.first, c.running) {
		p.exceptions = append(p.exceptions, noLonger.Because(fmt.Sprintf("usage begins in %s", c.first)))
	}
	return p
}

func span(first, last event.Month) string {
	if first == last {
		return first.String()
	}
	return fmt.Sprintf("%s to %s", first, last)
}

func (p *period) length() int { return int(p.until-p.from) + 1 }

// gaps names the parts of the period that the logs seem not to cover.
func (s *Source) gaps(ctx context.Context, p *period, repositories scope) (gaps []string, err error) {
	if p.from == p.first {
		days, err := s.usage(ctx, repositories.only, p.from, store.Daily)
		if err != nil {
			return nil, err
		}
		if len(days) > 0 && days[0] > p.from.First() {
			gaps = append(gaps, fmt.Sprintf("usage begins on %s", days[0]))
		}
	}
	for month := p.from; month <= p.until; month++ {
		if _, held := p.states[month]; !held {
			gaps = append(gaps, fmt.Sprintf("%s has no events", month))
		}
	}
	for _, repository := range repositories.names {
		day, err := s.earlyEnd(ctx, p, repository)
		if err != nil {
			return nil, err
		}
		if day != 0 {
			gaps = append(gaps, fmt.Sprintf("usage of %s ends on %s", s.platform(repository)+s.repositorySuffix(repository, repositories), day))
		}
	}
	return gaps, nil
}

// repositorySuffix returns the words that tell a repository from others on the same platform.
func (s *Source) repositorySuffix(repository string, all scope) string {
	if len(all.names) == 1 || s.platform(repository) == repository {
		return ""
	}
	return ", repository " + repository + ","
}

// earlyEnd returns the day on which a repository's usage ends, if that is within the
// period and before the period's last day. Otherwise it returns 0.
func (s *Source) earlyEnd(ctx context.Context, p *period, repository string) (event.Day, error) {
	for month := p.until + 1; month <= p.last; month++ {
		if days, err := s.usage(ctx, repository, month, store.Monthly); err != nil || len(days) > 0 || !p.counted(month) {
			return 0, err
		}
	}
	for month := p.until; month >= p.from; month-- {
		days, err := s.usage(ctx, repository, month, store.Daily)
		if err != nil || slices.Contains(days, p.until.Last()) {
			return 0, err
		}
		if len(days) > 0 {
			return days[len(days)-1], nil
		}
	}
	return 0, nil
}
