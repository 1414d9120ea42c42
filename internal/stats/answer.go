package stats

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Answer holds the figures of some documents, or of all. Rankings put the most
// downloaded first, then the most viewed.
type Answer struct {
	Total counter.Figures
	Days  []Point // those with requests, in order
	// Countries and Referrers are rankings. The name is empty where it is unknown.
	Countries, Referrers []Part
	Documents            []DocumentFigures   // a ranking
	Authors              []AuthorFigures     // a ranking; only from Overview
	Collections          []CollectionFigures // a ranking; only from Overview
	// Arrivals ranks the readers' requests by how they came, and Robots the robots' by purpose.
	Arrivals, Robots []Part
	// Works ranks the works, each named by its first copy. Only Overview and Joined set it.
	Works func() []DocumentFigures
	// Made is set if the store has changed since the answer was made, and says when that was.
	Made time.Time

	groups  *Groups // only from Overview and Collection
	rising  []Rise
	scanned int // how many documents an answer is about that does not list them
}

// Point is the figures of the period that starts on a day.
type Point struct {
	Start event.Day
	counter.Figures
}

// Part is the figures of one country, referring site or file.
type Part struct {
	Name string
	counter.Figures
}

// DocumentFigures are one document's figures.
type DocumentFigures struct {
	Document store.Document
	counter.Figures
}

// AuthorFigures are the sums of an author's works. Directory.Ranked says whose.
type AuthorFigures struct {
	key, id string // as Credit.Key and idOf give them
	counter.Figures
}

// CollectionFigures are the sums of a collection's documents.
type CollectionFigures struct {
	Collection *Collection
	counter.Figures
}

// Trend sums the days by period. It has a point for every period from one day to
// another, also without requests.
func (a *Answer) Trend(period store.Period, from, until event.Day) (points []Point) {
	days := a.Days
	for day := from; day <= until; day++ {
		if start := period.Start(day); len(points) == 0 || points[len(points)-1].Start != start {
			points = append(points, Point{Start: start})
		}
		for ; len(days) > 0 && days[0].Start <= day; days = days[1:] {
			if days[0].Start == day {
				points[len(points)-1].Add(days[0].Figures)
			}
		}
		if period != store.Daily && (len(days) == 0 || days[0].Start > day.Month().Last()) {
			day = day.Month().Last()
		}
	}
	return points
}

// sums adds figures up by a key.
type sums[K comparable] map[K]*counter.Figures

func (s sums[K]) add(key K, f counter.Figures) {
	if s[key] == nil {
		s[key] = &counter.Figures{}
	}
	s[key].Add(f)
}

func (s sums[K]) join(other sums[K]) {
	for key, f := range other {
		s.add(key, *f)
	}
}

func byUse(a, b *counter.Figures) int {
	return cmp.Or(cmp.Compare(b.Downloads, a.Downloads), cmp.Compare(b.Views, a.Views))
}

// ranked leaves out the parts that only robots account for: a robot chooses its referrer freely.
func ranked(s sums[string]) (parts []Part) {
	for name, f := range s {
		if f.Views+f.Downloads > 0 {
			parts = append(parts, Part{name, *f})
		}
	}
	slices.SortFunc(parts, func(a, b Part) int { return cmp.Or(byUse(&a.Figures, &b.Figures), strings.Compare(a.Name, b.Name)) })
	return parts
}

func rankDocuments(list []DocumentFigures) {
	slices.SortFunc(list, func(a, b DocumentFigures) int {
		if order := byUse(&a.Figures, &b.Figures); order != 0 {
			return order
		}
		return a.Document.Compare(b.Document)
	})
}

// breakdown holds the sums over all documents by day, country and referring site.
type breakdown struct {
	days                 sums[event.Day]
	countries, referrers sums[string]
	arrivals, purposes   sums[string]
	// toShares holds what must be added to a copy's own figures to get its share in its work.
	// Only the few copies with double clicks across servers have an entry.
	toShares sums[store.Document]
}

func newBreakdown() breakdown {
	return breakdown{sums[event.Day]{}, sums[string]{}, sums[string]{}, sums[string]{}, sums[string]{}, sums[store.Document]{}}
}

func (m breakdown) join(other breakdown) {
	m.days.join(other.days)
	m.countries.join(other.countries)
	m.referrers.join(other.referrers)
	m.arrivals.join(other.arrivals)
	m.purposes.join(other.purposes)
	m.toShares.join(other.toShares)
}

func (m breakdown) answer() (a Answer) {
	for _, day := range slices.Sorted(maps.Keys(m.days)) {
		a.Days = append(a.Days, Point{day, *m.days[day]})
		a.Total.Add(*m.days[day])
	}
	a.Countries = ranked(m.countries)
	a.Referrers = ranked(m.referrers)
	a.Arrivals = ranked(m.arrivals)
	a.Robots = rankedRobots(m.purposes)
	return a
}
