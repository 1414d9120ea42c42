package counting

import (
	"net/http"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/store"
)

// Usage sums up the requests for one repository's documents, as far as that tells
// whether its log is read rightly. Robots' requests count only in Challenges and Removed.
type Usage struct {
	// Views and Downloads were answered with the document. The fields below them count parts of the two.
	Views, Downloads int64
	Unresolved       int64
	InCatalog        int64
	// ByPath counts the downloads that only a path names, as on a site with no known platform.
	ByPath int64
	// ItemPages counts the views of DSpace's pages from release 7 on, and Implied the views known by signposting.
	ItemPages, Implied int64
	// Referred and Unreferred count those with and without a referrer, by the hour of the day in UTC.
	Referred, Unreferred hours

	// These were answered with a redirect that no rule takes for success.
	RedirectedViews, RedirectedDownloads int64
	// Challenges were answered by a bot wall.
	Challenges int64

	// The sample takes robots too, because a proxy's own address may be judged to be one.
	sample requestSample
	// Removed counts the requests that each rule by behaviour took for a robot's.
	Removed map[filter.Rule]int64

	shortfalls []shortfall
}

// Add counts a reader's request. Document is the id that the catalog gives it.
func (u *Usage) Add(e *event.Event, document string, inCatalog bool) {
	isDownload := e.Link.Kind == event.Download
	switch e.Status {
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		addIf(&u.RedirectedDownloads, isDownload)
		addIf(&u.RedirectedViews, !isDownload)
	}
	if !isDelivered(e) {
		return
	}
	addIf(&u.Downloads, isDownload)
	addIf(&u.Views, !isDownload)
	addIf(&u.Unresolved, strings.HasPrefix(document, event.Unresolved))
	addIf(&u.InCatalog, inCatalog)
	addIf(&u.ByPath, isDownload && strings.HasPrefix(e.Link.Document, "/"))
	addIf(&u.Implied, e.Implied)
	hour := e.Time / 3600 % 24
	addIf(&u.Referred[hour], e.Referrer != "")
	addIf(&u.Unreferred[hour], e.Referrer == "")
	addIf(&u.ItemPages, e.Source == event.FromLog && !e.Implied && strings.HasPrefix(e.Link.Document, event.Unresolved+"item:"))
}

// hours counts requests by the hour of the day.
type hours [24]int64

// night returns the requests of the six quietest hours in a row, and those of all.
func (h *hours) night() (quietest, all int64) {
	for _, n := range h {
		all += n
	}
	quietest = all
	for first := range h {
		var sum int64
		for hour := first; hour < first+6; hour++ {
			sum += h[hour%len(h)]
		}
		quietest = min(quietest, sum)
	}
	return quietest, all
}

func isDelivered(e *event.Event) bool {
	return e.Status == http.StatusOK || e.Status == http.StatusPartialContent || e.Status == http.StatusNotModified
}

func addIf(sum *int64, condition bool) {
	if condition {
		*sum++
	}
}

func (u *Usage) join(other *Usage) {
	u.Views += other.Views
	u.Downloads += other.Downloads
	u.Unresolved += other.Unresolved
	u.InCatalog += other.InCatalog
	u.ByPath += other.ByPath
	u.ItemPages += other.ItemPages
	u.Implied += other.Implied
	for hour := range u.Referred {
		u.Referred[hour] += other.Referred[hour]
		u.Unreferred[hour] += other.Unreferred[hour]
	}
	u.RedirectedViews += other.RedirectedViews
	u.RedirectedDownloads += other.RedirectedDownloads
	u.Challenges += other.Challenges
	u.sample.join(&other.sample)
	for rule, n := range other.Removed {
		u.Removed[rule] += n
	}
}

// monthUsage gathers the usage of each repository while a whole pass judges a month.
type monthUsage struct {
	mu     sync.Mutex
	judges []map[string]*Usage // Each judge fills a map of its own, so it needs no lock.
	// sampled is the limit of each repository's sample.
	sampled int
}

func newMonthUsage(repositories int) *monthUsage {
	return &monthUsage{sampled: min(max(allSampled/max(repositories, 1), leastSampled), maxSampled)}
}

// first returns the first judge's map, to which the others are added at the end.
func (m *monthUsage) first() map[string]*Usage {
	if len(m.judges) == 0 {
		m.judges = append(m.judges, map[string]*Usage{})
	}
	return m.judges[0]
}

// watch returns a judge that also notes what the given one decides.
func (m *monthUsage) watch(judge store.Judge) store.Judge {
	own := map[string]*Usage{}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.judges = append(m.judges, own)
	standard := counter.Default()
	return func(events []event.Event, judged []store.Judged) {
		judge(events, judged)
		var repository string
		var usage *Usage
		for i := range events {
			e := &events[i]
			decided := &judged[i]
			if decided.Document == "" || e.Link.Kind == event.Pixel {
				continue
			}
			if usage == nil || e.Link.Repository != repository {
				repository = e.Link.Repository
				usage = m.usageOf(own, repository)
			}
			usage.sample.add(e, decided.Document)
			switch {
			case decided.Verdict.Fate(standard) == counter.OtherSource:
			case decided.Verdict.Fate(standard) == counter.NotDocument:
				addIf(&usage.Challenges, !e.Redirected)
			case decided.Verdict.Robot() == 0:
				usage.Add(e, decided.Document, inCatalog(decided.Label))
			case decided.Verdict.Robot() >= counter.FirstBehaviourRule && isDelivered(e):
				usage.Removed[filter.Rule(decided.Verdict.Robot())]++
			}
		}
	}
}

func (m *monthUsage) usageOf(all map[string]*Usage, repository string) *Usage {
	u := usageOf(all, repository)
	u.sample.limit = m.sampled
	return u
}

func usageOf(all map[string]*Usage, repository string) *Usage {
	if all[repository] == nil {
		all[repository] = &Usage{Removed: map[filter.Rule]int64{}}
	}
	return all[repository]
}

// byRepository adds up what the judges and the survey have noted.
func (m *monthUsage) byRepository(known *survey) map[string]*Usage {
	all := m.first()
	for _, own := range m.judges[1:] {
		for repository, usage := range own {
			m.usageOf(all, repository).join(usage)
		}
	}
	m.judges = m.judges[:1]
	for repository, requests := range known.daily {
		usageOf(all, repository).shortfalls = known.sources.shortfalls(repository, requests)
	}
	return all
}
