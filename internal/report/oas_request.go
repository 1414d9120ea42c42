package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// OASMetric is a column of a report.
type OASMetric struct {
	Name     string
	standard *counter.Standard
	pick     func(counter.Figures) int64
}

func newOASMetric(name, standard string, pick func(counter.Figures) int64) OASMetric {
	s, err := counter.ByName(standard)
	if err != nil {
		panic(err)
	}
	return OASMetric{name, s, pick}
}

func downloadsOf(f counter.Figures) int64 { return f.Downloads }

var oasMetrics = []OASMetric{
	newOASMetric("counter", "counter5", downloadsOf),
	newOASMetric("counter_abstract", "counter5", func(f counter.Figures) int64 { return f.Views }),
	newOASMetric("robots", "counter5", func(f counter.Figures) int64 { return f.RobotDownloads }),
	newOASMetric("robots_abstract", "counter5", func(f counter.Figures) int64 { return f.RobotViews }),
	newOASMetric("logec", "logec", downloadsOf),
	newOASMetric("ifabc", "ifabc", downloadsOf),
}

// Of returns what n requests with one verdict count.
func (m OASMetric) Of(v counter.Verdict, n int64) int64 {
	var f counter.Figures
	m.standard.Tally(&f, v, n)
	return m.pick(f)
}

// Granularity is the span of an entry: day, week, month, year or total.
type Granularity string

const week Granularity = "week"

var periods = map[Granularity]store.Period{"day": store.Daily, "month": store.Monthly, "year": store.Yearly, "total": store.Total}

// Start returns the first day of the period that holds a day. Weeks start on Monday.
func (g Granularity) Start(day event.Day) event.Day {
	if g == week {
		daysSinceMonday := event.Day(day.Time().Weekday()+6) % 7
		return day - daysSinceMonday
	}
	return periods[g].Start(day)
}

// OASRequest asks for a report.
type OASRequest struct {
	Identifier  Pattern
	From, Until event.Day // inclusive; 0 for no limit
	Granularity Granularity
	Metrics     []OASMetric
	Summarized  bool // one entry a period for all that matches
	AddEmpty    bool // also entries whose metrics are all zero
	Works       bool // each document stands for all copies of its work
}

// ParseOASRequest reads a request's parameters. The error is a *stats.ParameterError.
func ParseOASRequest(get func(name string) string, today event.Day) (r OASRequest, err error) {
	r.Identifier = Pattern(cmp.Or(strings.TrimSpace(get("identifier")), "*"))
	relative := map[string]string{"today": today.String(), "yesterday": (today - 1).String()}
	r.From, r.Until, err = stats.ParseSpan(cmp.Or(relative[get("from")], get("from")), cmp.Or(relative[get("until")], get("until")))
	if err != nil {
		return r, err
	}
	r.Granularity = Granularity(cmp.Or(get("granularity"), "day"))
	if _, ok := periods[r.Granularity]; !ok && r.Granularity != week {
		return r, wrong("granularity", "%q is not a granularity; choose day, week, month, year or total", r.Granularity)
	}
	for name := range strings.SplitSeq(cmp.Or(get("content"), "counter,counter_abstract,robots,robots_abstract"), ",") {
		named := func(m OASMetric) bool { return m.Name == strings.TrimSpace(name) }
		if i := slices.IndexFunc(oasMetrics, named); i < 0 {
			return r, wrong("content", "%q is not a metric; choose among counter, counter_abstract, robots, robots_abstract, logec and ifabc", name)
		} else if !slices.ContainsFunc(r.Metrics, named) {
			r.Metrics = append(r.Metrics, oasMetrics[i])
		}
	}
	for _, flag := range []struct {
		name  string
		value *bool
	}{{"summarized", &r.Summarized}, {"addemptyrecords", &r.AddEmpty}, {"works", &r.Works}} {
		*flag.value, err = strconv.ParseBool(cmp.Or(get(flag.name), "false"))
		if err != nil {
			return r, wrong(flag.name, "%q is neither true nor false", get(flag.name))
		}
	}
	return r, nil
}

func wrong(parameter, format string, args ...any) error {
	return &stats.ParameterError{Parameter: parameter, Err: fmt.Errorf(format, args...)}
}

// maxPeriods bounds the empty entries that one identifier can be given.
const maxPeriods = 10_000

// Periods returns the start of each period from From to Until. The error is a *stats.ParameterError.
func (r *OASRequest) Periods() (starts []event.Day, err error) {
	for day := r.From; day <= r.Until; day++ {
		if start := r.Granularity.Start(day); len(starts) == 0 || starts[len(starts)-1] != start {
			starts = append(starts, start)
		}
		if len(starts) > maxPeriods {
			return nil, wrong("addemptyrecords", "the limit is %d periods; narrow from and until, or choose a coarser granularity", maxPeriods)
		}
		if r.Granularity != week && r.Granularity != "day" {
			day = day.Month().Last()
		}
	}
	return starts, nil
}

// date names a period. A total is dated with the report's first day.
func (r *OASRequest) date(start event.Day) string {
	switch r.Granularity {
	case week:
		year, number := start.Time().ISOWeek()
		return fmt.Sprintf("%04d-W%02d", year, number)
	case "total":
		return r.From.String()
	}
	return periods[r.Granularity].Format(start)
}

// Pattern is an identifier in which * or % stands for any text.
type Pattern string

const wildcards = "*%"

// Head returns what comes before the first wildcard, and whether there is one.
func (p Pattern) Head() (head string, open bool) {
	if i := strings.IndexAny(string(p), wildcards); i >= 0 {
		return string(p[:i]), true
	}
	return string(p), false
}

// Matcher returns a test of whole identifiers. A % that starts an escape, as in a%20b, is no wildcard to it.
func (p Pattern) Matcher() func(identifier string) bool {
	var pieces []string
	start := 0
	for i := range len(p) {
		if p[i] == '*' || p[i] == '%' && !isEscape(string(p[i+1:])) {
			if i > start || len(pieces) == 0 {
				pieces = append(pieces, string(p[start:i]))
			}
			start = i + 1
		}
	}
	tail := string(p[start:])
	return func(identifier string) bool {
		if pieces == nil {
			return identifier == tail
		}
		rest, ok := strings.CutPrefix(identifier, pieces[0])
		for i := 1; ok && i < len(pieces); i++ {
			_, rest, ok = strings.Cut(rest, pieces[i])
		}
		return ok && strings.HasSuffix(rest, tail)
	}
}

func isEscape(s string) bool {
	return len(s) >= 2 && strings.Trim(s[:2], "0123456789ABCDEF") == ""
}
