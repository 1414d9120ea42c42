package filter

import (
	"slices"
	"strings"
)

// month counts the months since January 1970.
type month int32

func monthOf(year, number int) month { return month(12*(year-1970) + number - 1) }

// monthAt is right to within two days, which is enough for an age in years.
func monthAt(time int64) month {
	const meanMonthSeconds = 2_629_746
	return month(time / meanMonthSeconds)
}

// release says when a version came out. Those between two rows are spread evenly.
// One after the last row never ages, so a table that is out of date costs no reader.
type release struct{ version, year, month int }

var (
	chromeReleases = []release{
		{0, 2008, 9}, {4, 2010, 1}, {10, 2011, 3}, {20, 2012, 6}, {30, 2013, 10}, {40, 2015, 1}, {50, 2016, 4},
		{60, 2017, 7}, {70, 2018, 10}, {80, 2020, 2}, {90, 2021, 4}, {100, 2022, 3}, {110, 2023, 2},
		{120, 2023, 12}, {130, 2024, 10}, {140, 2025, 9},
	}
	// The row for Firefox 3 stands for 3.6, which was kept up until 2012.
	firefoxReleases = []release{
		{0, 2004, 2}, {2, 2006, 10}, {3, 2011, 1}, {4, 2011, 3}, {10, 2012, 1}, {20, 2013, 4}, {30, 2014, 6},
		{40, 2015, 8}, {50, 2016, 11}, {60, 2018, 5}, {70, 2019, 10}, {80, 2020, 8}, {90, 2021, 7},
		{100, 2022, 5}, {110, 2023, 2}, {120, 2023, 11}, {130, 2024, 9}, {140, 2025, 6},
	}
	safariReleases = []release{{3, 2007, 10}, {5, 2011, 7}, {7, 2013, 10}, {18, 2024, 9}}
	// People kept Internet Explorer for years, so these rows say when a version fell out of common use.
	explorerReleases = []release{{4, 2003, 1}, {6, 2011, 1}, {8, 2014, 1}, {10, 2016, 1}, {11, 2021, 1}}

	extendedFirefoxes = []int{10, 17, 24, 31, 38, 45, 60, 68, 78, 91, 102, 128, 140}
	// These are the last versions for Windows XP and for Windows 7.
	lastChromes, lastFirefoxes = []int{49, 109}, []int{52, 115}
	// These mark phones, which get no updates in the end, and browsers that are built on an older Chrome.
	slowToUpdate = []string{"Android", "Mobile", "CrOS", "Browser/", "MetaSr", "MicroMessenger", "Electron/", "QtWebEngine", "Edge/"}
)

// The months for which a browser stays as good as new, where its users cannot or need not update.
const (
	extendedGrace = 15
	deviceGrace   = 24
	lastGrace     = 48
)

func released(table []release, version int) month {
	next := slices.IndexFunc(table, func(r release) bool { return r.version >= version })
	if next < 0 || version < 0 {
		return 0
	}
	to := table[next]
	end := monthOf(to.year, to.month)
	if next == 0 {
		return end
	}
	from := table[next-1]
	start := monthOf(from.year, from.month)
	return start + (end-start)*month(version-from.version)/month(to.version-from.version)
}

// versionAfter returns the number that follows a name in an agent, or -1.
func versionAfter(agent, name string) int {
	_, rest, _ := strings.Cut(agent, name)
	version := -1
	for i := 0; i < min(len(rest), 4) && '0' <= rest[i] && rest[i] <= '9'; i++ {
		version = 10*max(version, 0) + int(rest[i]-'0')
	}
	return version
}

// newUntil returns the month from which an agent's browser ages, or 0 if that is unknown.
// It reads only the browser's own version, because the system's and the engine's are frozen.
func newUntil(agent string) month {
	var date, grace month
	if slices.ContainsFunc(slowToUpdate, func(name string) bool { return strings.Contains(agent, name) }) {
		grace = deviceGrace
	}
	chrome := max(versionAfter(agent, "Chrome/"), versionAfter(agent, "CriOS/"))
	firefox := versionAfter(agent, "Firefox/")
	switch {
	case chrome >= 0:
		date = released(chromeReleases, chrome)
		if slices.Contains(lastChromes, chrome) {
			grace = lastGrace
		}
	case firefox >= 0:
		date = released(firefoxReleases, firefox)
		if slices.Contains(extendedFirefoxes, firefox) {
			grace = max(grace, extendedGrace)
		}
		if slices.Contains(lastFirefoxes, firefox) {
			grace = lastGrace
		}
	case strings.Contains(agent, "Trident/"):
		// In its compatibility mode, Internet Explorer gives its true version only through its engine's.
		date = released(explorerReleases, versionAfter(agent, "Trident/")+4)
	case strings.Contains(agent, "MSIE "):
		date = released(explorerReleases, versionAfter(agent, "MSIE "))
	case strings.HasPrefix(agent, "Opera/") && !strings.Contains(agent, "Opera Mini"):
		date = monthOf(2013, 7)
	case strings.Contains(agent, "Safari/"):
		date = released(safariReleases, versionAfter(agent, "Version/"))
		grace = deviceGrace
	}
	if date == 0 {
		return 0
	}
	return date + grace
}

// age says how far a browser was out of date at the time of a request. It is also the points for that.
type age uint8

const (
	current  age = iota // or unknown
	dated               // by datedYears
	outdated            // by twice as many
	ancient             // by four times as many
)

const datedYears = 2

// browser is what the rules by behaviour read from an agent.
type browser struct {
	newUntil month
	tool     bool // it fetches files for a reader
}

func (b browser) ageAt(time int64) age {
	years := (monthAt(time) - b.newUntil) / 12
	switch {
	case b.newUntil == 0 || b.tool || years < datedYears:
		return current
	case years < 2*datedYears:
		return dated
	case years < 4*datedYears:
		return outdated
	}
	return ancient
}

// browsers remembers the agents that were read last.
type browsers map[string]browser

// These bound that memory.
const keptAgents, longestKeptAgent = 1 << 13, 512

func (known browsers) of(agent string) browser {
	b, ok := known[agent]
	if ok {
		return b
	}
	b = browser{newUntil(agent), isReadingTool(agent)}
	if len(known) >= keptAgents {
		clear(known)
	}
	if len(agent) <= longestKeptAgent {
		known[agent] = b
	}
	return b
}
