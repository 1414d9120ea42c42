package ingest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/text"
)

// minSample is the number of requests below which shares say nothing.
const minSample = 10

// A warning tells the operator that the counts may be wrong. Its key is its kind
// and the source or repository that it is about, so a warning with newer numbers
// replaces the older one, and warnings about different repositories never do.
type warning struct{ key, text string }

func newWarning(kind, subject, text string) warning {
	return warning{key: kind + " " + subject, text: text}
}

// To add a warning, write a function that returns its text, or "" if all is well,
// and give it a row in one of these tables.
var (
	// sourceWarnings are about all the lines that are read together.
	sourceWarnings = []struct {
		kind string
		text func(*evidence) string
	}{
		{"proxy", warnOfProxy},
		{"masked", warnOfMaskedClients},
		{"cookie", warnOfMissingCookie},
		{"agent", warnOfMissingAgent},
		{"sealed", warnOfSealedMonths},
		{"documents", warnOfNoDocuments},
	}
	// repositoryWarnings are about one repository.
	repositoryWarnings = []struct {
		kind string
		text func(e *evidence, repository string) string
	}{
		{"second-platform", warnOfSecondPlatform},
		{"changed-platform", warnOfChangedPlatform},
	}
)

// evidence is what the warnings are drawn from.
type evidence struct {
	observations
	report     *Report
	remembered map[string]string             // the platforms of earlier imports
	findings   map[string][]platform.Finding // by repository, where a platform was detected
	minLines   int64                         // Among this many readable lines, a document is expected.
}

// warnings returns what is wrong with the lines read so far.
func (c *importer) warnings(r *Report, minLines int64) []warning {
	e := &evidence{report: r, remembered: c.options.Remembered, findings: c.findings, minLines: minLines}
	for _, l := range c.lines {
		e.add(l.seen)
	}
	source := sourceName(c.repositories)
	var all []warning
	for _, row := range sourceWarnings {
		all = append(all, newWarning(row.kind, source, row.text(e)))
	}
	for _, repository := range c.repositories {
		for _, row := range repositoryWarnings {
			all = append(all, newWarning(row.kind, repository.Name, row.text(e, repository.Name)))
		}
	}
	return slices.DeleteFunc(all, func(w warning) bool { return w.text == "" })
}

// sourceName joins the names of the repositories that share a log.
func sourceName(repositories []platform.Repository) string {
	var names []string
	for _, r := range repositories {
		names = append(names, r.Name)
	}
	slices.Sort(names)
	return strings.Join(names, "+")
}

func warnOfProxy(e *evidence) string {
	var proxied int64
	byProxy := slices.Sorted(maps.Values(e.proxies))
	busiestTwo := byProxy[max(0, len(byProxy)-2):]
	for _, requests := range busiestTwo {
		proxied += requests
	}
	if e.requests < minSample || proxied*10 < e.requests*9 {
		return ""
	}
	return "Nearly all requests come from one or two private or trusted addresses: the log shows the proxy, so visitors merge. " +
		"Log X-Forwarded-For as a last quoted field, or use mod_remoteip (Apache) or real_ip (nginx); if you set trusted_proxies, it must hold the proxy."
}

func warnOfMaskedClients(e *evidence) string {
	masked := e.opaque
	// One address in 256 ends in zero by chance, so these count only if they are the majority.
	if e.zeroed*2 > e.requests {
		masked += e.zeroed
	}
	if masked == 0 {
		return ""
	}
	return fmt.Sprintf("In %s the client is a host name or a masked address, so visitors may merge. "+
		"Log whole addresses (Apache: HostnameLookups Off); Footfall stores none.", text.Plural(masked, "request"))
}

func warnOfMissingCookie(e *evidence) string {
	if e.sessionsSought < minSample || e.sessions > 0 {
		return ""
	}
	return "No request has the cookie that session_cookie names, so visitors are told by address and agent. " +
		"Check the name, have the server log the cookie, and set log_format."
}

func warnOfMissingAgent(e *evidence) string {
	if e.noAgent == 0 {
		return ""
	}
	return fmt.Sprintf("In %s the log has no user agent field, so robots cannot be known by name and counts are too high. "+
		"Use the Combined log format.", text.Plural(e.noAgent, "request"))
}

func warnOfSealedMonths(e *evidence) string {
	sealed := e.report.IgnoredReasons[ReasonSealed]
	if sealed == 0 {
		return ""
	}
	return fmt.Sprintf("Left out %s from before the first month of the key. A sealed month takes no more events.", text.Plural(sealed, "line"))
}

func warnOfNoDocuments(e *evidence) string {
	r := e.report
	explained := r.IgnoredReasons[ReasonSealed] > 0 || r.IgnoredReasons[string(platform.Ambiguous)] > 0
	if e.requests > 0 || r.Lines-r.Unreadable < e.minLines || explained {
		return ""
	}
	return fmt.Sprintf("No line is a view or download of a document. Name the platform with --platform (%s), "+
		"set base_url if the repository lies under a path, or describe its URLs with [[repository.rule]] in the settings file.", strings.Join(platform.Names(), ", "))
}

// warnOfSecondPlatform names a further installation whose lines the detected platform
// leaves out. Under one percent of the requests may be a scanner's, on a site that
// answers everything.
func warnOfSecondPlatform(e *evidence, repository string) string {
	findings := e.findings[repository]
	if len(findings) == 0 {
		return ""
	}
	detected := findings[0]
	for _, f := range findings[1:] {
		if (f.Platform != detected.Platform || f.Rooted) && f.Requests*100 >= detected.Requests {
			return fmt.Sprintf("The repository %q is read as %s, but its log also shows %s under %s/, whose documents may not count. "+
				`"footfall inspect FILE" suggests settings for both.`, repository, detected.Platform, f.Platform, f.Prefix)
		}
	}
	return ""
}

func warnOfChangedPlatform(e *evidence, repository string) string {
	before := e.remembered[repository]
	now := e.report.Platforms[repository]
	if before == "" || platformName(before) == platformName(now) {
		return ""
	}
	return fmt.Sprintf("The repository %q is now read as %s, but earlier logs were read as %s. Import them again to correct their counts.", repository, now, before)
}

// platformName is the same for a platform's aliases, and under any prefix.
func platformName(spelling string) string {
	name, _ := platform.Parse(spelling)
	return name
}
