package counting

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/text"
)

// Section 7.12 of COUNTER's Code of Practice calls usage a spike if it is at least
// a hundred more than three times the average of the twelve months before.
const (
	spikeMargin = 100
	spikeFactor = 3
	spikeMonths = 12
)

const (
	daysInYear = 365
	// fewestDays is the shortest time that an average is taken over.
	fewestDays = 7
	// namedSpikes limits the warnings of each kind to the largest spikes.
	namedSpikes = 5
)

// A spike is far more use than usual: of a document in a month, or of the whole site on a day.
type spike struct {
	document store.Document
	start    event.Day
	requests int64
	usual    float64
}

func (s spike) stands() bool { return float64(s.requests) >= spikeMargin+spikeFactor*s.usual }

func (s spike) excess() float64 { return float64(s.requests) - s.usual }

// spikeList keeps the largest spikes, and counts all.
type spikeList struct {
	largest []spike
	all     int64
}

func (l *spikeList) add(s spike) {
	if !s.stands() {
		return
	}
	l.all++
	l.largest = append(l.largest, s)
	slices.SortStableFunc(l.largest, func(a, b spike) int { return cmp.Compare(b.excess(), a.excess()) })
	l.largest = l.largest[:min(len(l.largest), namedSpikes)]
}

// use is the readers' views and downloads in the period that starts on a day.
type use struct {
	start    event.Day
	requests int64
}

func useOf(sum store.Sum) use { return use{sum.Period, sum.Views + sum.Downloads} }

// between returns the periods that start in a span of days, which leaves out until.
func between(periods []use, from, until event.Day) []use {
	byStart := func(u use, day event.Day) int { return cmp.Compare(u.start, day) }
	first, _ := slices.BinarySearchFunc(periods, from, byStart)
	end, _ := slices.BinarySearchFunc(periods, until, byStart)
	return periods[first:end]
}

func totalOf(periods []use) (total int64) {
	for _, u := range periods {
		total += u.requests
	}
	return total
}

// Spikes warns of the days and documents with a spike in the last twelve months that hold events.
// No rule can tell whether readers or robots made one, so it stays in the counts.
// It reads two years of sums, which is too much for a health check.
func (in *Counts) Spikes(ctx context.Context) ([]string, error) {
	months, err := in.Store.Months(ctx)
	if err != nil || len(months) == 0 {
		return nil, err
	}
	search := spikeSearch{store: in.Store, since: months[len(months)-1].Month - (spikeMonths - 1)}
	warnings, err := search.run(ctx)
	if err != nil {
		return nil, fmt.Errorf("cannot look for spikes: %w", err)
	}
	return warnings, nil
}

type spikeSearch struct {
	store store.Store
	since event.Month // the first month that is tested
	// days are those with any request. A day without a log is no part of an average.
	days []use
}

func (s *spikeSearch) query(period store.Period) store.Query {
	return store.Query{Standard: counter.Default(), From: (s.since - spikeMonths).First(), Period: period}
}

func (s *spikeSearch) run(ctx context.Context) ([]string, error) {
	daily := s.query(store.Daily)
	daily.Merge = true
	err := s.store.Sums(ctx, daily, func(sum store.Sum) error {
		s.days = append(s.days, useOf(sum))
		return nil
	})
	if err != nil {
		return nil, err
	}
	ofDays, err := s.ofDays(ctx)
	if err != nil {
		return nil, err
	}
	ofDocuments, err := s.ofDocuments(ctx)
	return append(ofDays, ofDocuments...), err
}

// ofDays tests each day against the year before it. The first days of a store have none,
// so they are tested against the other days of its first month.
func (s *spikeSearch) ofDays(ctx context.Context) ([]string, error) {
	const firstDays = 31
	var found spikeList
	for i, day := range s.days {
		others := between(s.days, day.start-daysInYear, day.start)
		if i < fewestDays {
			others = slices.Concat(s.days[:i], s.days[i+1:min(len(s.days), firstDays)])
		}
		if day.start >= s.since.First() && len(others) >= fewestDays {
			found.add(spike{start: day.start, requests: day.requests, usual: float64(totalOf(others)) / float64(len(others))})
		}
	}
	var warnings []string
	for _, day := range found.largest {
		top, err := s.mostRead(ctx, day.start)
		if err != nil {
			return nil, err
		}
		warnings = append(warnings, fmt.Sprintf("Spike on %s: %s views and downloads, where about %s a day are usual. The most, %s, went to document %q of %s.",
			day.start, humanize.Comma(day.requests), rounded(day.usual), humanize.Comma(useOf(top).requests), top.Document.ID, top.Document.Repository))
	}
	return found.advise(warnings, "day"), nil
}

func (s *spikeSearch) mostRead(ctx context.Context, day event.Day) (top store.Sum, err error) {
	err = s.store.Sums(ctx, store.Query{Standard: counter.Default(), From: day, Until: day}, func(sum store.Sum) error {
		if useOf(sum).requests > useOf(top).requests {
			top = sum
		}
		return nil
	})
	return top, err
}

// ofDocuments tests each document's months against the twelve before.
func (s *spikeSearch) ofDocuments(ctx context.Context) ([]string, error) {
	var found spikeList
	var repository repositoryMonths
	err := s.store.Sums(ctx, s.query(store.Monthly), func(sum store.Sum) error {
		if sum.Document.Repository != repository.document.Repository {
			s.test(&repository, &found)
			repository = repositoryMonths{first: sum.Period}
		}
		repository.add(sum)
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.test(&repository, &found)
	var warnings []string
	for _, month := range found.largest {
		warnings = append(warnings, fmt.Sprintf("Spike in %s: document %q of %s has %s views and downloads, where about %s a month are usual.",
			month.start.Month(), month.document.ID, month.document.Repository, humanize.Comma(month.requests), rounded(month.usual)))
	}
	return found.advise(warnings, "document"), nil
}

// repositoryMonths goes through one repository's sums, document by document.
type repositoryMonths struct {
	first    event.Day // of its earliest month with requests
	document store.Document
	months   []use // of that document
	// busy holds the months with enough requests for a spike. Until the repository's first
	// month is known, their field usual is the total of the twelve months before.
	busy []spike
}

func (r *repositoryMonths) add(sum store.Sum) {
	if sum.Document != r.document {
		r.document = sum.Document
		r.months = r.months[:0]
	}
	month := useOf(sum)
	r.first = min(r.first, month.start)
	if month.requests >= spikeMargin {
		before := between(r.months, (month.start.Month() - spikeMonths).First(), month.start)
		r.busy = append(r.busy, spike{sum.Document, month.start, month.requests, float64(totalOf(before))})
	}
	r.months = append(r.months, month)
}

// test works out what is usual for a month's length, since a repository's first month may be a few days.
func (s *spikeSearch) test(r *repositoryMonths, found *spikeList) {
	for _, busy := range r.busy {
		month := busy.start.Month()
		daysBefore := len(between(s.days, max(r.first, (month-spikeMonths).First()), busy.start))
		if month < s.since || daysBefore < fewestDays {
			continue
		}
		busy.usual *= float64(month.Last()-month.First()+1) / float64(daysBefore)
		found.add(busy)
	}
}

// advise ends the last warning with the number of spikes that are not named, and with what to do.
func (l *spikeList) advise(warnings []string, kind string) []string {
	if len(warnings) == 0 {
		return nil
	}
	last := &warnings[len(warnings)-1]
	if more := l.all - int64(len(warnings)); more > 0 {
		*last += fmt.Sprintf(" Not named: %s of a %s.", text.Plural(more, "smaller spike"), kind)
	}
	*last += ` A spike stays in the counts, since readers make them too. "footfall explain" shows the requests.`
	return warnings
}

func rounded(average float64) string { return humanize.Comma(int64(average + 0.5)) }
