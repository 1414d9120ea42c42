package counter

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// Request is an event with what the catalog and the filter know about it.
type Request struct {
	Event *event.Event
	// Document and File are those of the event's link, resolved.
	Document, File string
	Size           int64 // of the whole file; 0 if unknown
	HTML           bool  // the file is an HTML page
	Robot          uint8 // the filter's rule that makes this a robot's request, or 0
	Exempt         bool  // the operator allows it, so no rule by behaviour applies
	// NotDocument is set if the answer was something else, such as a bot wall's challenge.
	NotDocument bool
	Verdict     Verdict
}

// Repository holds what the standards need to know about a repository.
type Repository struct {
	Stock int  // documents held; 0 if unknown
	Pixel bool // pixel requests are its IFABC views
}

// Judge applies every standard. It reuses its memory between calls, so each
// goroutine needs its own.
type Judge struct {
	calendar   event.Calendar
	network    network
	tables     tables
	candidates []*click // the clicks that the standard at hand still considers
}

// NewJudge returns a judge for the days and hours of a calendar.
func NewJudge(calendar event.Calendar) *Judge { return &Judge{calendar: calendar} }

// Network sets the Verdict of each view, download and pixel among the requests,
// which are all that one network sent to one repository in one month, fetches
// of robots.txt included. Their order does not matter.
func (j *Judge) Network(requests []Request, repository Repository) {
	n := &j.network
	n.load(requests, repository, &j.calendar)
	for _, s := range standards {
		candidates := slices.Grow(j.candidates[:0], len(n.clicks))
		for i := range n.clicks {
			c := &n.clicks[i]
			c.fate = s.admit(c, repository)
		}
		if n.hasImplied {
			joinImpliedViews(n.clicks)
		}
		for i := range n.clicks {
			if c := &n.clicks[i]; c.fate == Counted {
				candidates = append(candidates, c)
			}
		}
		j.candidates = candidates
		if s.robots != nil {
			s.robots(n, candidates)
		}
		for _, c := range candidates {
			if c.fate == Counted && c.Robot != 0 {
				c.fate = Robot
			}
		}
		candidates = slices.DeleteFunc(candidates, isLeftOut)
		s.repeats.apply(&j.tables, candidates, s.user.of)
		if s.uniques {
			markUniques(&j.tables, slices.DeleteFunc(candidates, isLeftOut))
		}
		for i := range n.clicks {
			c := &n.clicks[i]
			c.Verdict = c.Verdict.withFate(slots[s.slot], c.fate)
		}
	}
	if len(requests) > keptRequests {
		*j = Judge{calendar: j.calendar}
	}
}

// keptRequests is the size of the largest network whose memory is kept for the next.
const keptRequests = 1 << 15

// admit returns the fate of a click that the standard leaves out whatever came
// before or after it, and Counted for any other.
func (s *Standard) admit(c *click, repository Repository) Fate {
	byPixel := s.pixel && repository.Pixel
	switch kind := c.Event.Link.Kind; {
	case c.NotDocument:
		return NotDocument
	case kind == event.Pixel && !byPixel, kind == event.View && byPixel:
		return OtherMethod
	case !slices.Contains(s.statuses, c.Event.Status):
		return WrongStatus
	case c.Robot != 0 && c.Robot < FirstBehaviourRule:
		return Robot
	}
	return Counted
}

// FirstBehaviourRule divides the values of Request.Robot. Those below it are
// listed robots, which LogEc's thresholds disregard; the others are not.
const FirstBehaviourRule = 32

func isLeftOut(c *click) bool { return c.fate != Counted }

// inOrder sorts by time, and the clicks of one second by what they hold. IDs
// and pseudonyms depend on the key, so they must not decide which of two clicks
// counts: two sites with the same log get the same figures for each file,
// country and referrer.
func inOrder(a, b click) int {
	if a.time != b.time {
		return cmp.Compare(a.time, b.time)
	}
	x, y := a.Event, b.Event
	return cmp.Or(
		cmp.Compare(x.Link.Kind, y.Link.Kind),
		strings.Compare(a.Document, b.Document),
		strings.Compare(a.File, b.File),
		cmp.Compare(x.Status, y.Status),
		cmp.Compare(x.Bytes, y.Bytes),
		strings.Compare(x.Referrer, y.Referrer),
		strings.Compare(x.Requester.Agent, y.Requester.Agent),
		strings.Compare(x.Requester.Country, y.Requester.Country),
		cmp.Compare(impliedRank(x), impliedRank(y)),
		slices.Compare(x.ID[:], y.ID[:]),
	)
}
