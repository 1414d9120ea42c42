package counting

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/text"
)

// The sizes below which a share says nothing.
const (
	minLopsided   = 50 // views or downloads, where the other is missing
	minRedirects  = 10
	minUnresolved = 10
	minChallenges = 3
	minItemPages  = 3
	minRemoved    = 100
	minSwarm      = 1000
)

// unusualPercent is the share of the requests that no list marks from which one rule's work is reported.
const unusualPercent = 20

// A Doubt is a reason to think that a repository's counts miss or overstate its use.
type Doubt struct {
	Repository string `json:"repository"`
	Kind       string `json:"kind"`
	// Text says what shows it, and what to do. It continues a sentence such as "In main, ".
	Text string `json:"text"`
}

// Subject is one repository as the checks for sense see it.
type Subject struct {
	Usage
	Settings config.Repository
	// CatalogSize is the number of its documents in the catalog.
	CatalogSize int
	// OtherCatalog names a repository that has a catalog but no requests, if there is one.
	OtherCatalog string
}

// checks are the checks for sense. Each returns the text of its doubt, or "" if all is well.
var checks = []struct {
	kind  string
	doubt func(*Subject) string
}{
	{"sources", doubtSources},
	{"doubled", doubtDoubled},
	{"redirects", doubtRedirects},
	{"downloads", doubtFewDownloads},
	{"views", doubtFewViews},
	{"wall", doubtWall},
	{"catalog", doubtCatalog},
	{"unresolved", doubtUnresolved},
	{"dspace", doubtDSpaceViews},
	{"crowd", doubtCrowd},
}

// Doubts runs all checks for sense.
func (s *Subject) Doubts() []Doubt {
	var doubts []Doubt
	for _, check := range checks {
		if text := check.doubt(s); text != "" {
			doubts = append(doubts, Doubt{Repository: s.Settings.Name, Kind: check.kind, Text: text})
		}
	}
	for _, rule := range slices.Sorted(maps.Keys(s.Removed)) {
		if text := doubtRule(s, rule); text != "" {
			doubts = append(doubts, Doubt{Repository: s.Settings.Name, Kind: rule.String(), Text: text})
		}
	}
	return doubts
}

func doubtRule(s *Subject, rule filter.Rule) string {
	unlisted := s.Views + s.Downloads
	for _, n := range s.Removed {
		unlisted += n
	}
	removed := s.Removed[rule]
	if removed < minRemoved || removed*100 < unlisted*unusualPercent {
		return ""
	}
	return fmt.Sprintf(`the robot rule %s removed %s, which is %d%% of those that no list marks. "footfall explain" shows them. `+
		"If they are readers', set %s = false under [robots]; that corrects the past too.",
		rule, text.Plural(removed, "request"), removed*100/unlisted, strings.ReplaceAll(rule.String(), "-", "_"))
}

func nearlyAll(part, rest int64) bool { return part >= minRedirects && part >= 9*rest }

func hardlyAny(few, many int64) bool { return many >= minLopsided && few*50 < many }

func doubtDoubled(s *Subject) string {
	days := s.sample.doubledDays()
	if days == 0 {
		return ""
	}
	return fmt.Sprintf("most requests of %s are stored twice, with the same second, document and user agent. They may come from two logs: a proxy's and "+
		`its server's, or one log in two formats. Keep the log that has the readers' addresses, and take the other out with "footfall forget FILE".`,
		text.Plural(days, "day"))
}

func doubtRedirects(s *Subject) string {
	if !nearlyAll(s.RedirectedDownloads, s.Downloads) {
		return ""
	}
	if nearlyAll(s.RedirectedViews, s.Views) {
		return "nearly all requests for landing pages and files were answered with a redirect, which is no view or download. " +
			"This may be the log of a host that only leads to HTTPS or to another name. Import the log of the host that answers."
	}
	return fmt.Sprintf("%s of %s were answered with a redirect, which does not count. If the files lie in an object store or on another host, "+
		"describe their URLs in a [[repository.rule]] with redirect = 302 (or the status in the log), and import the logs again.",
		humanize.Comma(s.RedirectedDownloads), text.Plural(s.RedirectedDownloads+s.Downloads, "download"))
}

func doubtFewDownloads(s *Subject) string {
	if !hardlyAny(s.Downloads, s.Views) || doubtRedirects(s) != "" {
		return ""
	}
	return fmt.Sprintf("readers made %s but %s. If another host or server delivers the files, import its log too. "+
		`If their URLs are among those that "footfall inspect FILE" shows as ignored, describe them in a [[repository.rule]].`,
		text.Plural(s.Views, "view"), text.Plural(s.Downloads, "download"))
}

func doubtFewViews(s *Subject) string {
	// A site that only has files, or whose rules describe only files, has no landing pages to miss.
	hasViewRule := slices.ContainsFunc(s.Settings.Rules, func(r config.Rule) bool { return r.Kind == "view" })
	hasFileRule := slices.ContainsFunc(s.Settings.Rules, func(r config.Rule) bool { return r.Kind == "download" })
	onlyFiles := !hasViewRule && (s.ByPath*2 > s.Downloads || hasFileRule && s.Settings.Platform == "")
	if !hardlyAny(s.Views, s.Downloads) || onlyFiles {
		return ""
	}
	return fmt.Sprintf("readers made %s but %s. If another host, a front end or a cache answers for the landing pages, import its log too. "+
		`If their URLs are among those that "footfall inspect FILE" shows as ignored, describe them in a [[repository.rule]].`,
		text.Plural(s.Downloads, "download"), text.Plural(s.Views, "view"))
}

func doubtWall(s *Subject) string {
	if s.Challenges < minChallenges {
		return ""
	}
	return fmt.Sprintf("a bot wall answered %s with a challenge in place of the document. These are told by their size and count under no standard; "+
		`"footfall explain" shows them. To be sure of every one, import the log of the server behind the wall instead.`, text.Plural(s.Challenges, "request"))
}

func doubtCatalog(s *Subject) string {
	requests := s.Views + s.Downloads
	switch {
	case s.InCatalog > 0 || requests == 0:
		return ""
	case s.CatalogSize > 0 && s.Unresolved*2 > requests:
		return fmt.Sprintf(`the catalog traces none of the %s to a document: it lacks the keys that the URLs hold. Run "footfall catalog harvest URL", `+
			"or add those columns to its CSV file.", text.Plural(requests, "request"))
	case s.CatalogSize > 0:
		return fmt.Sprintf(`the catalog holds %s, but none that was requested. Check that it is this repository's, and that its ids are those that "footfall counts" prints.`,
			text.Plural(int64(s.CatalogSize), "document"))
	case s.OtherCatalog != "":
		return fmt.Sprintf("no counted document is in the catalog, whose documents stand under the repository %q. Read the catalog again with --repository %s.",
			s.OtherCatalog, s.Settings.Name)
	}
	return ""
}

func doubtUnresolved(s *Subject) string {
	requests := s.Views + s.Downloads
	if s.Unresolved < minUnresolved || s.Unresolved*5 < requests || doubtCatalog(s) != "" {
		return ""
	}
	return fmt.Sprintf(`%s of %s stay unresolved, so they count for no document, and thumbnails may be among them. Run "footfall catalog harvest URL"; `+
		"it corrects the past too.", humanize.Comma(s.Unresolved), text.Plural(requests, "request"))
}

func doubtDSpaceViews(s *Subject) string {
	if s.ItemPages < minItemPages || s.Implied > 0 {
		return ""
	}
	return "the log shows only the DSpace views that began with loading a page, so views made inside the site are missing. From DSpace 7.6 on, a request for " +
		"/server/signposting/links/ shows them: import the back end's log too, with referrers, and check base_url. Up to 7.5 no log can show them."
}

// doubtCrowd speaks of a likely swarm that the rules could not remove without losing readers.
func doubtCrowd(s *Subject) string {
	night, unreferred := s.Unreferred.night()
	readersNight, referred := s.Referred.night()
	// Use without a night has a quarter of its requests in any six hours.
	sleepless := night*5 >= unreferred && readersNight*7 <= referred
	if !sleepless || unreferred < minSwarm || unreferred < referred || referred < minLopsided {
		return ""
	}
	return fmt.Sprintf("%s of %s that count have no referrer and, unlike the others, come as often by night as by day. Most are probably a swarm's. "+
		`They count because no rule can tell them from readers without losing too many. "footfall explain" shows them; mention this where you report the month.`,
		humanize.Comma(unreferred), text.Plural(unreferred+referred, "request"))
}
