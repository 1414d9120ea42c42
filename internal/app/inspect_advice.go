package app

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/text"
)

const (
	// unknownHost stands in where a base_url is needed for its path alone.
	unknownHost  = "repository.example"
	maxSuggested = 200
)

const ruleExample = `# If a shape above is a landing page or a full text, describe it like this:
# [[repository.rule]]
# kind = "download"    # or "view"
# match = '^/files/(?P<document>\d+)/(?P<file>[^?]+)'
`

// advice turns what was seen into warnings and settings.
type advice struct {
	options ingest.Options
	report  *Inspection
	sites   []site
}

func (a advice) warnings() []string {
	var warnings []string
	var unresolved int64
	for _, r := range a.report.Repositories {
		unresolved += r.Unresolved
	}
	if unresolved > 0 {
		warnings = append(warnings, fmt.Sprintf(`The URL does not name the document in %s, so thumbnails may be among them. They show as unresolved `+
			`until the catalog traces them: run "footfall catalog harvest URL" before or after the import, `+
			`or "footfall catalog import FILE" if the site has no OAI-PMH.`, text.Plural(unresolved, "request")))
	}
	apart := func(s site) bool {
		return s.Name != "" && len(a.options.Repositories) == 0 && a.options.Repository == ""
	}
	if merged := slices.DeleteFunc(slices.Clone(a.sites), apart); len(merged) > max(len(a.report.Platforms), len(a.options.Repositories), 1) {
		warnings = append(warnings, fmt.Sprintf("The log seems to hold %d repositories, more than are set up, so their counts would be merged or left out. "+
			"Give each a [[repository]] with its base_url; other names of one repository belong in its hosts.", len(a.sites)))
	}
	for name, used := range a.report.Platforms {
		if len(a.report.Platforms) == 1 && len(a.sites) == 1 && a.report.Detected[name] == "" && !sameFamily(used, a.sites[0].Platform) {
			warnings = append(warnings, fmt.Sprintf("The log is read as %s, but looks like %s. Check the platform.", used, a.sites[0].Platform))
		}
	}
	return warnings
}

func sameFamily(a, b string) bool {
	a, _ = platform.Parse(a)
	return strings.HasPrefix(a, b) || strings.HasPrefix(b, a)
}

// A suggestion is one [[repository]] of the settings file.
type suggestion struct {
	Name      string `toml:"name"`
	Platform  string `toml:"platform,omitempty"`
	BaseURL   string `toml:"base_url,omitempty"`
	LogFormat string `toml:"log_format,omitempty"`
}

// settings returns TOML that can be added to the end of the settings file.
func (a advice) settings() string {
	if a.report.Lines == a.report.Unreadable {
		return ""
	}
	var text strings.Builder
	suggestions := a.suggestions()
	if len(a.options.Repositories) > 0 {
		suggestions = a.adviseExisting(&text, suggestions)
	}
	if len(suggestions) > 0 && suggestions[0].BaseURL != "" && !a.sites[0].logged {
		text.WriteString("# The log does not name its host, so check the host in base_url.\n")
	}
	for _, s := range suggestions {
		table, _ := toml.Marshal(s) // strings always encode
		fmt.Fprintf(&text, "[[repository]]\n%s\n", table)
	}
	if len(a.sites) == 0 && len(suggestions) > 0 && a.options.Platform == "" && len(a.report.IgnoredShapes) > 0 {
		text.WriteString(ruleExample)
	}
	return strings.TrimSuffix(text.String(), "\n\n")
}

func (a advice) suggestions() []suggestion {
	first := suggestion{Name: cmp.Or(a.options.Repository, config.DefaultRepository), LogFormat: a.options.LogFormat}
	first.Platform, _ = platform.Parse(strings.ToLower(a.options.Platform))
	sites := a.sites[:min(len(a.sites), maxSuggested)]
	if a.options.Repository != "" {
		sites = sites[:min(len(sites), 1)]
	}
	if len(sites) == 0 {
		return []suggestion{first}
	}
	var all []suggestion
	taken := names{}
	for _, s := range sites {
		next := first
		next.Platform = cmp.Or(first.Platform, s.Platform)
		if !a.needsPrefix(s) {
			s.Prefix = ""
		}
		if s.host != "" || s.Prefix != "" || len(sites) > 1 {
			next.BaseURL = "https://" + cmp.Or(s.host, unknownHost) + s.Prefix
		}
		// A name is part of each event's identity, so the names are those of an import without settings.
		if s.Name != "" && a.options.Repository == "" {
			next.Name = s.Name
		} else if taken[next.Name] {
			next.Name = s.name()
		}
		next.Name = taken.claim(next.Name)
		all = append(all, next)
	}
	return all
}

// names holds the repositories' names that are taken.
type names map[string]bool

func (taken names) claim(wanted string) string {
	name := wanted
	for n := 2; taken[name]; n++ {
		name = fmt.Sprintf("%.58s-%d", wanted, n)
	}
	taken[name] = true
	return name
}

// needsPrefix is false for a platform that is found under any prefix and has its
// host to itself: there a prefix could only lose lines.
func (a advice) needsPrefix(s site) bool {
	shared := slices.ContainsFunc(a.sites, func(other site) bool { return other.host == s.host && other != s })
	return shared || s.Name != "" || s.Rooted
}

func (s site) name() string {
	label, _, _ := strings.Cut(strings.TrimPrefix(s.host, "www."), ".")
	for _, name := range []string{path.Base(s.Prefix), label} {
		if config.CheckRepositoryName(name) == nil && (s.logged || name != label) {
			return name
		}
	}
	return s.Platform
}

// adviseExisting writes its advice for the repositories that are set up as comments,
// since a second table of the same name would be an error. It returns the suggestions
// for the other repositories.
func (a advice) adviseExisting(text *strings.Builder, suggestions []suggestion) []suggestion {
	set := a.options.Repositories
	for _, r := range set {
		name, prefix := platform.Parse(a.report.Detected[r.Name])
		if name != "" && r.BaseURL != nil {
			if i := slices.IndexFunc(a.sites, func(s site) bool { return s.is(r) }); i >= 0 {
				name, prefix = a.sites[i].Platform, ""
			}
		}
		if name != "" {
			fmt.Fprintf(text, "# In the [[repository]] %q, set platform = %q", r.Name, name)
			if prefix != "" {
				fmt.Fprintf(text, " and end base_url in %s", prefix)
			}
			text.WriteString("\n\n")
		}
	}
	if len(suggestions) <= len(set) || slices.ContainsFunc(set, func(r ingest.Repository) bool { return r.BaseURL == nil }) {
		return nil
	}
	var added []suggestion
	taken := names{}
	for _, r := range set {
		taken.claim(r.Name)
	}
	for i, s := range suggestions {
		site := a.sites[i]
		if slices.ContainsFunc(set, site.is) {
			continue
		}
		if !site.logged {
			s.BaseURL = set[0].BaseURL.Scheme + "://" + set[0].BaseURL.Host + site.Prefix
		}
		s.Name = taken.claim(cmp.Or(site.Name, site.name()))
		added = append(added, s)
	}
	return added
}

func (s site) is(r ingest.Repository) bool {
	if s.logged && s.host != platform.SiteName(r.BaseURL.Host) {
		return false
	}
	return r.BaseURL.Path == s.Prefix || r.BaseURL.Path == "" && !s.Rooted && s.Name == "" && r.Platform != "" && sameFamily(r.Platform, s.Platform)
}
