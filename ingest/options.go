package ingest

import (
	"errors"
	"fmt"
	"io"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
)

// Options say how lines are read. Only Anonymize is required.
type Options struct {
	// Repositories are those that are set up. With none, all lines belong to "main".
	Repositories []Repository
	// GeoIP names the country database in Anonymize. When it changes, Follow reads its files again.
	GeoIP     string
	Anonymize anonymize.Options
	// Repository takes all lines but those of other hosts. If it is empty, the settings decide.
	Repository string
	// Platform beats the settings, which beat Remembered, which beats detection.
	Platform string
	// LogFormat is what logformat.Compile takes. It beats the settings, which beat detection.
	LogFormat string
	// Remembered holds Report.Platforms of earlier imports.
	Remembered map[string]string
	// Held says when the events of earlier readings took place; see Lines.AppendWithdrawn.
	// Files and Follow ask their sink instead.
	Held []event.Span
	// Stdin is read for the path "-". It defaults to the process's own.
	Stdin io.Reader
	// Progress is told how many bytes of the files, as they lie on disk, have been
	// read so far and how many there are; total is 0 if unknown.
	Progress func(done, total int64)
	// Observe is shown each GET request, and each POST that a rule takes, with what its URL names, from several
	// goroutines at once. It must keep no reference to the record.
	Observe func(*logformat.Record, platform.Match)

	// fromFirstRelease is set by Recall if the first release has read logs into the same place.
	fromFirstRelease bool
	// now lets a test set the clock. It defaults to time.Now.
	now func() time.Time
}

// Repository says how one repository's lines are read. Only Name is required.
type Repository struct {
	Name      string
	Platform  string   // If it is empty, the platform is detected.
	BaseURL   *url.URL // Its path has no slash at the end.
	LogFormat string   // If it is empty, the format is detected.
	// TrustedProxies may forward a client's address. If it is nil, private and loopback ranges may.
	TrustedProxies []netip.Prefix
	SessionCookie  string
	// Hosts are the other names of the base URL's host. It is nil unless set.
	Hosts []string
	// Pixel says that the repository's landing pages hold the tracking pixel.
	Pixel bool
	// Rules are the operator's own. They come before the platform's.
	Rules []platform.Rule
}

// defaultRepository takes the lines where no repository is set up or named.
const defaultRepository = "main"

// repository returns the repository of a name, with defaults if it is not set up.
func (o Options) repository(name string) Repository {
	for _, r := range o.Repositories {
		if r.Name == name {
			return r
		}
	}
	return Repository{Name: name}
}

// databaseKinds says which kinds of database are in use. Follow reads its files again when one
// comes or goes, but not for a newer edition, which knows less of the past than the one before.
func (o Options) databaseKinds() string {
	if o.Anonymize.Locator == nil {
		return ""
	}
	_, kinds := o.Anonymize.Locator.Edition()
	return kinds
}

// firstName returns what a repository was called before any renaming.
func (o Options) firstName(name string) string {
	if o.Anonymize.FirstName == nil {
		return name
	}
	return o.Anonymize.FirstName(name)
}

// errOption marks an unknown platform or a wrong log format.
var errOption = errors.New("wrong option")

// Check returns an error if the platform is unknown or the log format is wrong.
func (o Options) Check() error {
	_, err := o.repositories()
	return err
}

// Sites returns how the URLs are read of each repository that the lines may belong to.
func (o Options) Sites() ([]platform.Repository, error) { return o.repositories() }

// repositories returns the repositories that the lines may belong to.
func (o Options) repositories() ([]platform.Repository, error) {
	all := o.Repositories
	chosen := all
	switch {
	case o.Repository != "":
		chosen = []Repository{o.repository(o.Repository)}
	case len(all) == 0:
		chosen = []Repository{{Name: defaultRepository}}
	}
	var repositories []platform.Repository
	for _, c := range chosen {
		r := platform.Repository{Name: c.Name, Platform: c.Platform, BaseURL: c.BaseURL}
		if o.Platform != "" {
			r.Platform = strings.ToLower(o.Platform)
		}
		r.Implicit = o.Repository == "" && len(all) == 0
		r.Detected = r.Platform == ""
		// The generic profile is only the lack of a finding, so the search goes on.
		if known := o.Remembered[c.Name]; r.Platform == "" && known != platform.Generic {
			r.Platform = known
		}
		if r.Platform != "" {
			if err := platform.Check(r.Platform); err != nil {
				return nil, fmt.Errorf("%w: %w", errOption, err)
			}
		}
		r.Rules = c.Rules
		r.Hosts = c.Hosts
		r.AllHosts = o.fromFirstRelease && c.Hosts == nil
		r.Site = siteOf(r.Host(), all)
		repositories = append(repositories, r)
	}
	_, err := o.formats(repositories)
	return repositories, err
}

// siteOf returns the name of the first repository on a host that several share,
// and "" for any other host.
func siteOf(host string, all []Repository) string {
	sharing := slices.DeleteFunc(slices.Clone(all), func(c Repository) bool {
		return platform.Repository{BaseURL: c.BaseURL}.Host() != host
	})
	if host == "" || len(sharing) < 2 {
		return ""
	}
	return sharing[0].Name
}
