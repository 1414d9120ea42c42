// Package intake turns log lines into pseudonymous events, and accounts for
// every line.
package intake

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/config"
)

// Options say how lines are read. Only Anonymize is required.
type Options struct {
	Settings  *config.Settings
	Anonymize anonymize.Options
	// Repository takes all lines. If it is empty, the settings decide.
	Repository string
	// Platform beats the settings, which beat Remembered, which beats detection.
	Platform string
	// LogFormat is what logformat.Compile takes. It beats the settings, which beat detection.
	LogFormat string
	// Remembered holds Report.Platforms of earlier imports.
	Remembered map[string]string
	// Stdin is read for the path "-". It defaults to the process's own.
	Stdin io.Reader
	// Progress is told how many bytes of the files, as they lie on disk, have been
	// read so far and how many there are; total is 0 if unknown.
	Progress func(done, total int64)
	// Observe is shown each GET request with what its URL names, from several
	// goroutines at once. It must keep no reference to the record.
	Observe func(*logformat.Record, platform.Match)
	// Now defaults to time.Now.
	Now func() time.Time
}

// ErrOption marks an unknown platform or a wrong log format.
var ErrOption = errors.New("wrong option")

// Check returns an ErrOption if the platform is unknown or the log format is wrong.
func (o Options) Check() error {
	_, err := o.repositories()
	return err
}

func (o Options) settings() *config.Settings {
	if o.Settings == nil {
		return config.Defaults()
	}
	return o.Settings
}

// repositories returns those that the lines may belong to.
func (o Options) repositories() ([]platform.Repository, error) {
	all := o.settings().Repositories
	chosen := all
	switch {
	case o.Repository != "":
		chosen = []config.Repository{o.settings().Repository(o.Repository)}
	case len(all) == 0:
		chosen = []config.Repository{{Name: config.DefaultRepository}}
	}
	var repositories []platform.Repository
	for _, c := range chosen {
		r := platform.Repository{Name: c.Name, Platform: c.Platform, BaseURL: c.BaseURL}
		if o.Platform != "" {
			r.Platform = strings.ToLower(o.Platform)
		}
		r.Implicit, r.Detected = o.Repository == "" && len(all) == 0, r.Platform == ""
		// The generic profile is only the lack of a finding, so the search goes on.
		if known := o.Remembered[c.Name]; r.Platform == "" && known != platform.Generic {
			r.Platform = known
		}
		if r.Platform != "" {
			if err := platform.Check(r.Platform); err != nil {
				return nil, fmt.Errorf("%w: %w", ErrOption, err)
			}
		}
		for _, rule := range c.Rules {
			r.Rules = append(r.Rules, platform.Rule(rule))
		}
		r.Site = siteOf(r.Host(), all)
		repositories = append(repositories, r)
	}
	_, err := o.formats(repositories)
	return repositories, err
}

// siteOf names a host that several repositories share after the first of them.
func siteOf(host string, all []config.Repository) string {
	sharing := slices.DeleteFunc(slices.Clone(all), func(c config.Repository) bool {
		return platform.Repository{BaseURL: c.BaseURL}.Host() != host
	})
	if host == "" || len(sharing) < 2 {
		return ""
	}
	return sharing[0].Name
}
