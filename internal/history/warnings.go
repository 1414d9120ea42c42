package history

import (
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/text"
)

// Keys lists the sets, by repository and label.
func (f *Figures) Keys() (keys []Key) {
	for _, t := range f.sets {
		keys = append(keys, t.Key)
	}
	return keys
}

// PassedOver returns how many of a set's rows are for months in which its repository has events.
func (f *Figures) PassedOver(key Key) (n int64) {
	t := f.find(key)
	if t == nil {
		return 0
	}
	for span, length := range t.lengths {
		if f.passedOver(t, span) {
			n += length
		}
	}
	return n
}

// Unknown returns the names of a set's documents that the catalog lacks, in order.
func (f *Figures) Unknown(key Key) []string {
	if t := f.find(key); t != nil {
		return slices.Sorted(slices.Values(t.unknown))
	}
	return nil
}

// Warnings says where a set may count some use a second time.
func (f *Figures) Warnings(key Key) (warnings []string) {
	t := f.find(key)
	if t == nil {
		return nil
	}
	if n, first := f.totalsReachingEvents(t); n > 0 {
		warnings = append(warnings, fmt.Sprintf("In %s, Footfall has counted since %s, and %s of %q may hold that use too, so that it counts twice. "+
			"To avoid that, import the totals until %s.", key.Repository, first, text.Plural(n, "total"), key.Label, first.First()-1))
	}
	for _, other := range f.sets {
		if other != t && other.Repository == t.Repository && f.overlap(t, other) {
			warnings = append(warnings, fmt.Sprintf("In %s, %q and %q have figures for the same documents and time, and both are added to the totals. "+
				`If they saw the same use, take one out with "footfall history remove".`, key.Repository, min(key.Label, other.Label), max(key.Label, other.Label)))
		}
	}
	return warnings
}

// totalsReachingEvents counts the totals that reach into the first month with events.
func (f *Figures) totalsReachingEvents(t *traced) (n int64, first event.Month) {
	for at, use := range f.used {
		if at.repository == t.Repository && use.hasEvents && (first == 0 || at.month < first) {
			first = at.month
		}
	}
	for span, length := range t.lengths {
		if first != 0 && span.IsTotal() && span.Until >= first.First() {
			n += length
		}
	}
	return n, first
}

// overlap reports whether the first and last days of some document in two sets overlap.
func (f *Figures) overlap(a, b *traced) bool {
	for id := range a.documents {
		x, y := f.spanOf(a, id), f.spanOf(b, id)
		if x.Until != 0 && y.Until != 0 && x.From <= y.Until && y.From <= x.Until {
			return true
		}
	}
	return false
}

func (f *Figures) spanOf(t *traced, id string) (span Span) {
	for r := range t.documents[id].all() {
		switch {
		case f.passedOver(t, r.Span):
		case span.Until == 0:
			span = r.Span
		default:
			span = Span{min(span.From, r.From), max(span.Until, r.Until)}
		}
	}
	return span
}
