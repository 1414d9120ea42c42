package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/oaiclient"
)

var errUnclearRepository = errors.New("it is not clear which repository this belongs to")

// repositories decides where documents go.
type repositories struct {
	settings *config.Settings
	detected map[string][]byte // the notes on platforms
	// candidates are those set up or, with none set up, those stored.
	candidates, stored []string
}

func findRepositories(ctx context.Context, in *Home, held *catalog.Catalog) (rs repositories, err error) {
	rs.settings = in.Settings.Current()
	rs.detected, err = in.Store.Notes(ctx, ingest.PlatformNotes)
	if err != nil {
		return rs, fmt.Errorf("reading the detected platforms: %w", err)
	}
	rs.stored, err = in.Store.Repositories(ctx)
	if err != nil {
		return rs, fmt.Errorf("listing the repositories: %w", err)
	}
	for _, r := range in.Settings.Current().Repositories {
		rs.candidates = append(rs.candidates, r.Name)
	}
	if rs.candidates == nil {
		rs.candidates = rs.stored
	}
	if len(rs.candidates) == 0 {
		rs.candidates = held.Repositories()
	}
	return rs, nil
}

func (rs *repositories) describe(name string) repositoryInfo {
	r := rs.settings.Repository(name)
	return repositoryInfo{Name: name, BaseURL: r.BaseURL, Platform: cmp.Or(r.Platform, string(rs.detected[ingest.PlatformNotes+name]))}
}

// only returns the repository if there is no choice, else "".
func (rs *repositories) only() string {
	switch len(rs.candidates) {
	case 0:
		return config.DefaultRepository
	case 1:
		return rs.candidates[0]
	}
	return ""
}

// byURL returns the one repository that a URL is of, or "". Of those on one host
// the longest path wins. One without a base_url, such as a journal that was found
// in a log, is known by its name in the path.
func (rs *repositories) byURL(u *url.URL) (found string) {
	best := 0
	for _, name := range rs.candidates {
		fit := 0
		switch base := rs.settings.Repository(name).BaseURL; {
		case base == nil:
			if strings.Contains(u.Path+"/", "/"+name+"/") {
				fit = 1
			}
		case !sameHost(base.Hostname(), u.Hostname()):
		case strings.HasPrefix(u.Path+"/", base.Path+"/"):
			fit = 3 + len(base.Path)
		default:
			fit = 2
		}
		if fit > best {
			found, best = name, fit
		} else if fit == best {
			found = ""
		}
	}
	return found
}

func sameHost(a, b string) bool {
	return strings.TrimPrefix(strings.ToLower(a), "www.") == strings.TrimPrefix(strings.ToLower(b), "www.")
}

// byClient returns the repository that a client harvests, or "" if its records must tell.
func (rs *repositories) byClient(client *oaiclient.Client) string {
	for _, r := range rs.settings.Repositories {
		if own, err := oaiclient.New(r.OAIURL); err == nil && own.Key() == client.Key() {
			return r.Name
		}
	}
	return cmp.Or(rs.only(), rs.byURL(client.URL()))
}

// byDocument finds a document's repository by its URL or OAI identifier.
func (rs *repositories) byDocument(d catalog.Document, idOf func(repository, oaiIdentifier string) string) (string, error) {
	name := rs.only()
	if u, err := url.Parse(d.URL); name == "" && err == nil {
		name = rs.byURL(u)
	}
	if parts := strings.SplitN(d.OAIIdentifier, ":", 3); name == "" && len(parts) == 3 {
		name = rs.byURL(&url.URL{Host: parts[1]})
	}
	if name == "" && d.OAIIdentifier != "" {
		holding := slices.DeleteFunc(slices.Clone(rs.candidates), func(c string) bool {
			return idOf(c, d.OAIIdentifier) == ""
		})
		if len(holding) == 1 {
			name = holding[0]
		}
	}
	if name == "" {
		return "", rs.unclear()
	}
	return name, nil
}

func (rs *repositories) unclear() error {
	return fmt.Errorf("%w. Name one of %s with --repository, or give each its base_url in the settings", errUnclearRepository, strings.Join(rs.candidates, ", "))
}

// warnIfUnknown catches a mistyped name, whose documents would match no events.
func (r *run) warnIfUnknown(name string) {
	known := slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.candidates, r.stored))))
	if name == "" || len(known) == 0 || slices.Contains(known, name) {
		return
	}
	warning := fmt.Sprintf("no repository %q is set up or has events; there are: %s. Its documents apply only to logs imported under that name",
		name, strings.Join(known, ", "))
	if !slices.Contains(r.report.Warnings, warning) {
		r.warn("unknown repository "+name, warning)
	}
}
