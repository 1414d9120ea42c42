package stats

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/filter"
)

// Requests is a number of requests. Those for the tracking pixel are among the views.
type Requests struct {
	Views     int64 `json:"views"`
	Downloads int64 `json:"downloads"`
}

// Step holds the requests that were left out for one reason.
type Step struct {
	Reason string `json:"reason"` // as FateName gives it
	Status int    `json:"status,omitempty"`
	Rule   string `json:"rule,omitempty"`
	// Description is in English.
	Description string `json:"description"`
	Requests

	Fate counter.Fate `json:"-"`
	rule filter.Rule
}

// Explanation leads from all requests to the counted ones: All less LeftOut is Counted.
type Explanation struct {
	All     Requests `json:"requests"`
	LeftOut []Step   `json:"left_out"`
	Counted Requests `json:"counted"`
}

type namedFate struct {
	fate counter.Fate
	name string
}

// fates are in the order in which a reader meets them.
var fates = []namedFate{
	{counter.NotJudged, "not-judged"},
	{counter.OtherSource, "other-source"},
	{counter.NotDocument, "not-document"},
	{counter.OtherMethod, "method"},
	{counter.WrongStatus, "status"},
	{counter.SameView, "same-view"},
	{counter.Robot, "robot"},
	{counter.LogEcRobotsTxt, "logec-robots-txt"},
	{counter.LogEcAddress, "logec-address"},
	{counter.LogEcNetwork, "logec-network"},
	{counter.Incomplete, "incomplete"},
	{counter.Repeat, "repeat"},
	{counter.Counted, "counted"},
}

func rank(f counter.Fate) int {
	return slices.IndexFunc(fates, func(n namedFate) bool { return n.fate == f })
}

// FateName returns the word for a fate in JSON and in exports.
func FateName(f counter.Fate) string {
	if i := rank(f); i >= 0 {
		return fates[i].name
	}
	return "fate-" + strconv.Itoa(int(f))
}

// Explain explains requests, given as their number for each verdict, by a standard.
func Explain(s *counter.Standard, verdicts map[counter.Verdict]int64) Explanation {
	e := Explanation{LeftOut: []Step{}}
	for v, n := range verdicts {
		e.All.add(v, n)
		step := Step{Fate: v.Fate(s)}
		switch step.Fate {
		case counter.Counted:
			e.Counted.add(v, n)
			continue
		case counter.WrongStatus:
			step.Status = v.Status()
		case counter.Robot:
			step.rule = filter.Rule(v.Robot())
		default:
		}
		i, found := slices.BinarySearchFunc(e.LeftOut, step, inOrder)
		if !found {
			step.Reason, step.Rule, step.Description = FateName(step.Fate), step.rule.String(), step.describe(s.Definition())
			e.LeftOut = slices.Insert(e.LeftOut, i, step)
		}
		e.LeftOut[i].add(v, n)
	}
	return e
}

func inOrder(a, b Step) int {
	return cmp.Or(cmp.Compare(rank(a.Fate), rank(b.Fate)), cmp.Compare(a.Status, b.Status), cmp.Compare(a.rule, b.rule))
}

func (r *Requests) add(v counter.Verdict, n int64) {
	if v.Download() {
		r.Downloads += n
	} else {
		r.Views += n
	}
}

func (s Step) describe(d counter.Definition) string {
	switch s.Fate {
	case counter.NotJudged:
		return "sealed before this standard was added"
	case counter.OtherSource:
		return "another kind of source counts on that day: the log, the tracker or the platform's records"
	case counter.NotDocument:
		return "not the document: a bot wall's challenge, or a redirect to the login page"
	case counter.SameView:
		return "the same view: a request that the landing page made, just before or after its own"
	case counter.OtherMethod:
		if d.Pixel {
			return "landing pages where the pixel counts, or the reverse"
		}
		return "tracking pixels; this standard counts landing pages"
	case counter.WrongStatus:
		return strings.TrimSpace(fmt.Sprintf("status %d %s", s.Status, http.StatusText(s.Status)))
	case counter.Robot:
		return strings.TrimSuffix(fmt.Sprintf("robot by %s: %s", s.rule, ruleWords[s.rule]), ": ")
	case counter.LogEcRobotsTxt:
		return "robot by LogEc: the address fetched /robots.txt"
	case counter.LogEcAddress:
		return fmt.Sprintf("robot by LogEc: the address asked for over %d documents", d.MaxDocuments)
	case counter.LogEcNetwork:
		return fmt.Sprintf("robot by LogEc: the network asked for over %d%% of the stock", d.MaxStockPercent)
	case counter.Incomplete:
		return fmt.Sprintf("incomplete: under %d%% of the file sent so far, or its size unknown", d.CompletePercent)
	case counter.Repeat:
		return describeWindow(d)
	default:
		return FateName(s.Fate)
	}
}

func describeWindow(d counter.Definition) string {
	window := length(d.FileWindow)
	if d.PageWindow != d.FileWindow {
		window = fmt.Sprintf("%s (pages and HTML files) or %s (other files)", length(d.PageWindow), window)
	}
	switch d.Repeats {
	case "last":
		return "double clicks: the same link again within " + window
	case "month":
		return "repeats within the calendar month"
	case "visit":
		return "repeats within a visit, which a pause of " + window + " ends"
	}
	return "repeats within " + window + " of a counted request"
}

func length(d time.Duration) string {
	switch {
	case d%time.Hour == 0:
		return fmt.Sprintf("%d h", d/time.Hour)
	case d%time.Minute == 0:
		return fmt.Sprintf("%d min", d/time.Minute)
	}
	return fmt.Sprintf("%d s", d/time.Second)
}
