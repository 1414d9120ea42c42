package filter

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

const (
	visitSeconds = 600 // a request for a document after this long is a new visit to it
	fewestSteps  = 15  // with fewer, order and rhythm may be chance
	evenSteps    = 40  // a looser rhythm takes more
	hastySeconds = 15
)

// signs describe some clicks. A visit is a request for a document and those that soon follow it.
type signs struct {
	clicks, documents, visits int
	returns                   int // visits to a document that was visited earlier that day
	popular, pages            int // visits to a popular document, and those that began at a landing page
	loaded                    int // clicks of clients that loaded assets
	referred                  int // clicks with a referrer
	unchanged                 int // those of them with the referrer of the click before
	// sources counts the referring sites of visits, none being one. The commonest has topSource.
	sources, topSource int
	steps, ascending   int // from one visit to the next in a later second
	rhythm             rhythm
	hours              uint32 // of the day, a bit each
	activeHours        int
}

// rhythm holds the quartiles of the seconds between visits.
type rhythm struct {
	gaps           int
	low, mid, high int64
}

func rhythmOf(gaps []int64) rhythm {
	n := len(gaps)
	if n == 0 {
		return rhythm{}
	}
	slices.Sort(gaps)
	return rhythm{n, gaps[n/4], gaps[n/2], gaps[3*n/4]}
}

// steady reports whether the gaps are as alike as a timer makes them.
func (r rhythm) steady() bool { return r.low > 0 && 4*r.high <= 5*r.low+4 }

// even reports whether the gaps are those of a timer with a random delay.
// People who come independently have
// an upper quartile nearly five times the lower.
func (r rhythm) even() bool { return r.gaps >= evenSteps && r.low > 0 && 10*r.high <= 23*r.low }

func (b *Behaviour) signsOf(clicks []*click) signs {
	s := signs{clicks: len(clicks)}
	sources := map[string]int{}
	b.gaps = b.gaps[:0]
	var before, step *click
	for i, c := range clicks {
		if c.loaded || c.cached {
			s.loaded++
		}
		if c.Event.Referrer != "" {
			s.referred++
			s.unchanged += oneIf(i > 0 && c.Event.Referrer == clicks[i-1].Event.Referrer)
		}
		if i == 0 || c.hour != clicks[i-1].hour || c.day != clicks[i-1].day {
			s.activeHours++
			s.hours |= hourBit(c.hour)
		}
		switch began := b.began[c.document]; {
		case began == 0:
			s.documents++
		case c.time-began <= visitSeconds || c.Event.Status == 206:
			continue
		case c.time-began < 12*3600:
			s.returns++
		}
		b.began[c.document] = c.time
		s.visits++
		if c.popular {
			s.popular++
		}
		if c.Event.Link.Kind != event.Download {
			s.pages++
		}
		source, _ := splitReferrer(c.Event.Referrer)
		sources[source]++
		if before != nil {
			b.gaps = append(b.gaps, c.time-before.time)
		}
		// The order within a second is unknown, so only its first visit takes part.
		if step != nil && c.time != step.time {
			s.steps++
			if cmp.Or(cmp.Compare(len(step.Document), len(c.Document)), strings.Compare(step.Document, c.Document)) < 0 {
				s.ascending++
			}
		}
		before = c
		if step == nil || c.time != step.time {
			step = c
		}
	}
	for _, c := range clicks {
		b.began[c.document] = 0
	}
	for _, n := range sources {
		s.topSource = max(s.topSource, n)
	}
	s.sources = len(sources)
	s.rhythm = rhythmOf(b.gaps)
	return s
}

// splitReferrer returns a referrer's host, and whether it has a path, which only the repository's own keep.
func splitReferrer(referrer string) (host string, own bool) {
	if _, rest, ok := strings.Cut(referrer, "://"); ok {
		referrer = rest
	}
	host, path, _ := strings.Cut(referrer, "/")
	return host, path != ""
}

// hourBit gives each hour of the day its own bit in a set of hours.
func hourBit(hour uint8) uint32 { return 1 << hour }

func atLeast(part, whole, percent int) bool { return 100*part >= percent*whole }

// bare reports whether the clicks come without assets, in a log that records them.
func (s *signs) bare(at *site) bool { return at.hasAssets && !atLeast(s.loaded, s.clicks, 10) }

func (s *signs) unreferred(at *site) bool {
	return at.hasReferrers && !atLeast(s.referred, s.clicks, 10)
}

// direct is set if one site sent nearly all visits straight to a file.
func (s *signs) direct() bool {
	return atLeast(s.referred, s.clicks, 90) && atLeast(s.topSource, s.visits, 90) && !atLeast(s.pages, s.visits, 10)
}

func (s *signs) ordered() bool {
	return s.steps >= fewestSteps && atLeast(max(s.ascending, s.steps-s.ascending), s.steps, 80)
}

// points weighs the signs of a program against those of people. What a log does
// not record gives no points either way. Many is set if the clicks are not one visitor's.
func (s *signs) points(at *site, many bool) (points int) {
	add := func(n int, sign bool) {
		if sign {
			points += n
		}
	}
	mixed := !atLeast(s.topSource, s.visits, 90)
	preference := at.popularity.preference(s.popular, s.visits)
	add(4, s.ordered())
	add(2, s.bare(at))
	add(1, s.bare(at) && atLeast(s.pages, s.visits, 30))
	add(2, s.unreferred(at))
	add(1, preference == prefersUnpopular)
	add(-1, at.hasAssets && !s.bare(at))
	add(-1, mixed)
	add(-1, mixed && s.sources > 2)
	add(-2, preference == prefersPopular)
	add(-1, preference != prefersUnpopular && atLeast(s.returns, s.visits, 20))
	switch {
	case s.rhythm.gaps >= fewestSteps && s.rhythm.steady():
		points += 3
	case many:
		add(3, s.rhythm.even())
	default:
		add(2, s.rhythm.mid <= hastySeconds)
	}
	if many {
		add(-1, at.hasAssets && atLeast(s.loaded, s.clicks, 50))
		// Search engines send many people straight to files, and none of them loads assets.
		add(-2, s.bare(at) && preference != prefersUnpopular && !atLeast(s.pages, s.visits, 30) && atLeast(s.referred, s.clicks, 50))
		// People's referrer changes as they go from a page to its file.
		add(1, preference == prefersUnpopular && atLeast(s.unchanged, s.clicks, 90))
	} else {
		add(1, s.direct())
		add(1, bits.OnesCount32(s.hours) >= 20)
	}
	return points
}
