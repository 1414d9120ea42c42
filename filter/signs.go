package filter

import (
	"cmp"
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
	sources, topSource  int
	steps, ascending    int // from one visit to the next in a later second
	rhythm              rhythm
	hours               [24]int // visits, by the hour of the day
	activeHours         int
	favourites, crowded int              // documents with more visits than chance gives, and those visits
	once                int              // documents whose page and files were each visited at most once
	followed            int              // visits that went from a landing page to a file
	shared              int              // documents that another network asked for too
	aged                [ancient + 1]int // clicks, by the age of their browser
	odd                 int              // clicks from a hosting network, or with an old version of HTTP
}

// seen is what signsOf remembers of a document.
type seen struct {
	began        int64 // its last visit
	pages, files int   // its visits, by what they began with
	onPage       bool  // its last visit has not gone on from the page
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
		}
		s.aged[b.browsers.of(c.Event.Requester.Agent).ageAt(c.time)]++
		s.odd += oneIf(b.site.isOdd(routeOf(c.Event)))
		document := &b.seen[c.document]
		isFile := c.Event.Link.Kind == event.Download
		switch began := document.began; {
		case began == 0:
			s.documents++
			s.shared += oneIf(b.site.askers[c.slot].several)
		case c.time-began <= visitSeconds || c.Event.Status == 206:
			s.followed += oneIf(document.onPage && isFile)
			document.onPage = document.onPage && !isFile
			continue
		case c.time-began < 12*3600:
			s.returns++
		}
		document.began = c.time
		document.onPage = !isFile
		document.pages += oneIf(!isFile)
		document.files += oneIf(isFile)
		s.visits++
		s.hours[c.hour]++
		s.popular += oneIf(b.site.popularity.popular[c.slot])
		s.pages += oneIf(!isFile)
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
	b.sumDocuments(clicks, &s)
	for _, n := range sources {
		s.topSource = max(s.topSource, n)
	}
	s.sources = len(sources)
	s.rhythm = rhythmOf(b.gaps)
	return s
}

// sumDocuments notes how the visits spread over the documents, and forgets those.
func (b *Behaviour) sumDocuments(clicks []*click, s *signs) {
	limit := chanceLimit(s.visits / max(s.documents, 1))
	for _, c := range clicks {
		document := b.seen[c.document]
		b.seen[c.document] = seen{}
		visits := document.pages + document.files
		s.once += oneIf(max(document.pages, document.files) == 1)
		if visits > limit {
			s.favourites++
			s.crowded += visits
		}
	}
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
