package filter

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

const (
	// So many fetches of one link in a day, in so many of its hours, are a robot's if a timer sets them off.
	steadyFetches, steadyHours = 12, 4
	// Without a timer's rhythm it takes looseFetches in allDayHours, which is longer than a class of students is awake.
	looseFetches, allDayHours = 20, 19
	// In a month, timedFetches at a timer's pace will do, however few hours they take.
	// So will endlessFetches at any pace, which are more than a class makes at one address with one agent.
	timedFetches, endlessFetches = 30, 200
)

// markSameFile finds a visitor that fetches the same file or page all day. Its other requests still count.
func (b *Behaviour) markSameFile() {
	b.eachGroup(byVisitor, steadyFetches, func(clicks []*click) {
		b.rest = append(b.rest[:0], clicks...)
		slices.SortStableFunc(b.rest, compareLinks)
		var repeated [][]*click
		inRepeated := 0
		for link := range runs(b.rest, func(x, y *click) bool { return compareLinks(x, y) == 0 }) {
			if len(link) >= steadyFetches {
				repeated = append(repeated, link)
				inRepeated += len(link)
			}
		}
		// People behind one address and agent ask for much else beside their favourites.
		fewOthers := atLeast(inRepeated, len(clicks), 80)
		for _, link := range repeated {
			b.markFetches(link, fewOthers)
		}
	})
}

func compareLinks(a, b *click) int {
	if a.document != b.document {
		return cmp.Compare(a.document, b.document)
	}
	return cmp.Or(cmp.Compare(a.Event.Link.Kind, b.Event.Link.Kind), strings.Compare(a.File, b.File))
}

func (b *Behaviour) markFetches(link []*click, fewOthers bool) {
	if b.fetchesEndlessly(link, fewOthers) {
		for _, c := range link {
			c.mark(SameFile)
		}
		return
	}
	found := false
	for day := range runs(link, sameDay) {
		found = found || len(day) >= steadyFetches && b.fetchesAllDay(day, fewOthers)
	}
	if !found {
		return
	}
	for day := range runs(link, sameDay) {
		if len(day) >= steadyFetches/2 {
			for _, c := range day {
				c.mark(SameFile)
			}
		}
	}
	markTrail(link, SameFile, func(*click) bool { return true })
}

// fetchesOf returns the rhythm of the fetches of one link, and the hours of the day that they fall into.
func (b *Behaviour) fetchesOf(link []*click) (r rhythm, hours int) {
	b.gaps = b.gaps[:0]
	var last *click
	var active uint32
	for _, c := range link {
		// A viewer's parts, a redirect and a double click belong to the fetch before.
		if c.Event.Status == 206 || c.Event.Link.Kind == event.Pixel || last != nil && c.time-last.time <= 2 {
			continue
		}
		if last != nil {
			b.gaps = append(b.gaps, c.time-last.time)
		}
		last = c
		active |= hourBit(c.hour)
	}
	return rhythmOf(b.gaps), bits.OnesCount32(active)
}

func (b *Behaviour) fetchesEndlessly(link []*click, fewOthers bool) bool {
	r, _ := b.fetchesOf(link)
	fetches := r.gaps + 1
	// Someone may open the same page each morning, and a crowd leaves no room for long pauses.
	paced := r.mid > hastySeconds && r.mid < 12*3600
	if paced && (fetches >= timedFetches && 2*r.high <= 3*r.low || fetches >= 2*evenSteps && r.even()) {
		return true
	}
	return fetches >= endlessFetches && fewOthers && !b.isShared(link)
}

func (b *Behaviour) fetchesAllDay(day []*click, fewOthers bool) bool {
	r, hours := b.fetchesOf(day)
	fetches := r.gaps + 1
	if fetches >= steadyFetches && hours >= steadyHours && r.steady() {
		return true
	}
	if !fewOthers || fetches < looseFetches {
		return false
	}
	s := b.signsOf(day)
	return atLeast(s.topSource, s.visits, 90) && (hours >= 2*steadyHours && r.even() || hours >= allDayHours && !b.isShared(day))
}

// isShared reports whether other agents at the address wanted the document that day, as a class behind a proxy does.
func (b *Behaviour) isShared(day []*click) bool {
	if b.askedBy == nil {
		b.askedBy = map[documentDay]int{}
		seen := map[documentDay]bool{}
		for _, c := range b.inOrder {
			if own := (documentDay{c.client, c.document, c.day}); !seen[own] {
				seen[own] = true
				b.askedBy[documentDay{c.address, c.document, c.day}]++
			}
		}
	}
	return slices.ContainsFunc(day, func(c *click) bool { return b.askedBy[documentDay{c.address, c.document, c.day}] >= fewestAgents })
}

// documentDay says that an address or a client asked for a document on a day.
type documentDay struct {
	who, document int32
	day           event.Day
}
