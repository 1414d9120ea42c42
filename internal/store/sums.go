package store

import (
	"fmt"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// Query asks for sums.
type Query struct {
	Standard    *counter.Standard
	From, Until event.Day // inclusive; 0 for no limit
	Repository  string    // empty for all
	// Documents limits the sums to these; nil means all.
	Documents []Document
	// Merge sums over repositories and documents, and leaves Sum.Document empty.
	Merge  bool
	Period Period
	Split  Split
}

// Document names a document. In a query, an empty Repository means any.
type Document struct{ Repository, ID string }

// Compare orders documents by repository, then by id.
func (d Document) Compare(other Document) int {
	if d.Repository != other.Repository {
		return strings.Compare(d.Repository, other.Repository)
	}
	return strings.Compare(d.ID, other.ID)
}

// Sum is one row of a query's answer.
type Sum struct {
	Document Document
	Period   event.Day // the period's first day; 0 for Total
	Part     string    // by Query.Split; empty for landing pages and where unknown
	counter.Figures
}

// Cell counts a document's requests that agree in all that a sum can ask about.
type Cell struct {
	Document                     Document
	Day                          event.Day
	File, Country, ReferringSite string
	Verdict                      counter.Verdict
	Requests                     int64
}

// Split is a further dimension of the sums.
type Split uint8

// The ways to split sums.
const (
	Unsplit Split = iota
	ByFile
	ByCountry
	ByReferrer // the referrer's host and the tag, as TaggedSite gives them
)

// Period is the span that a row covers.
type Period uint8

// The periods.
const (
	Total Period = iota
	Yearly
	Monthly
	Daily
)

// ParsePeriod reads day, month, year or total.
func ParsePeriod(s string) (Period, error) {
	for p, name := range [...]string{Total: "total", Yearly: "year", Monthly: "month", Daily: "day"} {
		if s == name {
			return Period(p), nil
		}
	}
	return 0, fmt.Errorf("%q is not a period; choose day, month, year or total", s)
}

// Start returns the first day of the period that holds a day.
func (p Period) Start(day event.Day) event.Day {
	switch p {
	case Daily:
		return day
	case Monthly:
		return day.Month().First()
	case Yearly:
		return event.MonthOf(day.Month().Year(), time.January).First()
	default:
		return 0
	}
}

// Format names the period that starts on a day: 2026-03-01, 2026-03, 2026 or total.
func (p Period) Format(start event.Day) string {
	if p == Total {
		return "total"
	}
	layouts := [...]string{Yearly: "2006", Monthly: "2006-01", Daily: time.DateOnly}
	return start.Time().Format(layouts[p])
}

// ReferringSite returns the host of an event's referrer.
func ReferringSite(referrer string) string {
	_, rest, _ := strings.Cut(referrer, "://")
	host, _, _ := strings.Cut(rest, "/")
	return host
}

// TaggedSite returns what the sums keep as an event's referring site: the host, and behind a slash the tag.
func TaggedSite(referrer, tag string) string { return withTag(ReferringSite(referrer), tag) }

func withTag(site, tag string) string {
	if tag == "" {
		return site
	}
	return site + "/" + tag
}

// SplitSite takes apart what TaggedSite has joined.
func SplitSite(tagged string) (site, tag string) {
	site, tag, _ = strings.Cut(tagged, "/")
	return site, tag
}
