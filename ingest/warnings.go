package ingest

import (
	"cmp"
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
		{"forwarded", warnOfUnusedForwards},
		{"client", warnOfMissingClient},
		{"masked", warnOfMaskedClients},
		{"masked-records", warnOfMaskedRecords},
		{"empty-agents", warnOfEmptyAgents},
		{"bundles", warnOfMissingBundles},
		{"cookie", warnOfMissingCookie},
		{"agent", warnOfMissingAgent},
		{"ignored-hosts", warnOfIgnoredHosts},
		{"taken-hosts", warnOfTakenHosts},
		{"sealed", warnOfSealedMonths},
		{"documents", warnOfNoDocuments},
	}
	// repositoryWarnings are about one repository.
	repositoryWarnings = []struct {
		kind string
		text func(e *evidence, repository string) string
	}{
		{"assumed-site", warnOfAssumedSites},
		{"second-platform", warnOfSecondPlatform},
		{"changed-platform", warnOfChangedPlatform},
	}
)

// evidence is what the warnings are drawn from.
type evidence struct {
	observations
	report       *Report
	repositories []platform.Repository
	remembered   map[string]string             // the platforms of earlier imports
	findings     map[string][]platform.Finding // by repository, where a platform was detected
	minLines     int64                         // Among this many readable lines, a document is expected.
}

// warnings returns what is wrong with the lines read so far.
func (c *importer) warnings(r *Report, minLines int64) []warning {
	e := &evidence{report: r, repositories: c.repositories, remembered: c.options.Remembered, findings: c.findings, minLines: minLines}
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
	if e.requests < minSample || proxied*10 < e.requests*9 || e.isBehindUntrustedProxy() {
		return ""
	}
	return "Nearly all requests come from one or two private or trusted addresses: the log shows the proxy, so visitors merge. " +
		"Have the proxy send X-Forwarded-For and the server log it as a last quoted field, or use mod_remoteip (Apache) or real_ip (nginx). " +
		"If the lines have it already, a log_format that you set must name the field, and trusted_proxies must hold the proxy."
}

// isBehindUntrustedProxy reports whether the site's own proxy or CDN is taken for its
// readers. Readers' own proxies make a small share of the requests, or forward for few.
func (o *observations) isBehindUntrustedProxy() bool {
	const minReaders = 3
	readers := len(o.forwarded)
	networks := len(o.forwarders)
	mostAreMerged := o.unusedForwards*2 > o.requests && readers > networks
	allAreForwarded := o.requests >= minSample && o.unusedForwards*10 >= o.requests*9 && readers >= networks
	return readers >= minReaders && (mostAreMerged || allAreForwarded)
}

func warnOfUnusedForwards(e *evidence) string {
	if !e.isBehindUntrustedProxy() {
		return ""
	}
	return fmt.Sprintf("In %s the log has a forwarded address that is not used, because the sender is no trusted proxy, so visitors merge. "+
		"If a CDN or proxy stands before the site, list its ranges in trusted_proxies of the [[repository]], "+
		"with those of any private proxy, and import the logs again.", text.Plural(e.unusedForwards, "request"))
}

func warnOfMissingClient(e *evidence) string {
	if e.noClient == 0 {
		return ""
	}
	return fmt.Sprintf("In %s the client field is empty, so visitors may merge. If another field has the address, name it in log_format. "+
		"Otherwise have the server log both its peer and X-Forwarded-For.", text.Plural(e.noClient, "request"))
}

func warnOfMaskedClients(e *evidence) string {
	// One address in 256 ends in zero by chance, so these count only if they are the majority.
	if e.zeroed*2 > e.requests {
		return fmt.Sprintf("In %s the client is a masked address, so visitors may merge. "+
			"Turn off the anonymization of addresses in the server or CDN; Footfall stores none.", text.Plural(e.zeroed+e.opaque, "request"))
	}
	if e.opaque == 0 {
		return ""
	}
	return fmt.Sprintf("In %s the client is a host name or a masked address, so visitors may merge. "+
		"Log whole addresses, with no masking and no name lookups (Apache: %%a for %%h); Footfall stores none. "+
		"If another field has the address, name it in log_format.", text.Plural(e.opaque, "request"))
}

func warnOfMissingCookie(e *evidence) string {
	if e.sessionsSought < minSample || e.sessions > 0 {
		return ""
	}
	return "No request has the cookie that session_cookie names, so visitors are told by address and agent. " +
		"Check the name, have the server log the cookie, and set log_format."
}

// agentRemedies say by a format's name how its server comes to log the user agent.
var agentRemedies = map[string]string{
	"combined": "Use the Combined log format.",
	"payara":   "Add %header.referer% %header.user-agent% to the format of Payara's access log, or import the log of the web server before it.",
	"haproxy":  `Add "capture request header User-Agent len 512" to HAProxy's frontend.`,
	"w3c":      "Have the server log the field cs(User-Agent).",
	"json":     `Have the server log the User-Agent header, under a key such as "user_agent".`,

	"dspace-solr":       "Export the statistics again with the field userAgent.",
	"eprints-access":    "Export the table again with the column requester_user_agent.",
	"dataverse-counter": "Import the file as Dataverse wrote it.",
}

func warnOfMissingAgent(e *evidence) string {
	var requests int64
	var remedies []string
	for _, format := range slices.Sorted(maps.Keys(e.noAgent)) {
		requests += e.noAgent[format]
		remedies = append(remedies, cmp.Or(agentRemedies[format], "Have the server log the User-Agent header, and name it in the given format."))
	}
	if requests == 0 {
		return ""
	}
	return fmt.Sprintf("In %s the log has no user agent field, so robots cannot be known by name and counts are too high. %s",
		text.Plural(requests, "request"), strings.Join(remedies, " "))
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
	explained := r.IgnoredReasons[ReasonSealed] > 0 || r.IgnoredReasons[string(platform.Ambiguous)] > 0 || len(e.ignoredHosts) > 0
	requests := r.Lines - r.Unreadable - r.IgnoredReasons[reasonComment] - r.IgnoredReasons[reasonPiece] - r.IgnoredReasons[reasonOtherLog]
	if e.requests > 0 || requests < e.minLines || explained {
		return ""
	}
	if requests == e.records.lines {
		return "None of the platform's records is a view or download of a document. Check that the export is complete, and that base_url fits the site."
	}
	if requests == r.IgnoredReasons[reasonHead]+r.IgnoredReasons[reasonMethod]+r.IgnoredReasons[reasonNoRequest] {
		return "No line is a view or download of a document, because none is a GET request. Check that this is the repository's access log."
	}
	isKnown := func(r platform.Repository) bool { return r.Platform != "" && r.Platform != platform.Generic }
	if slices.ContainsFunc(e.repositories, isKnown) {
		return `No line is a view or download of a document. Check that this is the repository's log, and that --platform or platform, and base_url, fit it; ` +
			`"footfall inspect FILE" shows the URLs that were ignored. Other URLs need a [[repository.rule]] in the settings file.`
	}
	return fmt.Sprintf("No line is a view or download of a document. Name the platform with --platform (%s), "+
		"set base_url if the repository lies under a path, or describe its URLs with [[repository.rule]] in the settings file.", strings.Join(platform.Names(), ", "))
}

// warnOfAssumedSites speaks only of several hosts, since a single one is most likely the repository's own.
func warnOfAssumedSites(e *evidence, repository string) string {
	hosts := 0
	for site := range e.assumedSites {
		if e.repositories[site.repository].Name == repository {
			hosts++
		}
	}
	if hosts < 2 {
		return ""
	}
	return fmt.Sprintf("Referrers from %d hosts were believed to name a document of the repository %q, so other sites' pages may count as its own. "+
		"Set base_url, so that only its own site is believed.", hosts, repository)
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
	if before == "" || now == "" || platformName(before) == platformName(now) {
		return ""
	}
	return fmt.Sprintf("The repository %q is now read as %s, but earlier logs were read as %s. Import them again to correct their counts.", repository, now, before)
}

// platformName is the same for a platform's aliases, and under any prefix.
func platformName(spelling string) string {
	name, _ := platform.Parse(spelling)
	return name
}
