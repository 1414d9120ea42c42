package app

import (
	"context"
	"errors"
	"io/fs"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/receiver"
	"github.com/footfall-stats/footfall/internal/store"
)

// Tracker returns a tracker that saves to the store. Close it before the instance.
func (in *Instance) Tracker(mon *monitor.Monitor) *receiver.Tracker {
	return receiver.NewTracker(receiver.Destination{
		Dir: in.Dir, Monitor: mon,
		FirstName:   func(name string) string { return store.NamesOf(in.Store).First(name) },
		CurrentName: func(name string) string { return store.NamesOf(in.Store).Current(name) },
		Open: func(ctx context.Context) (ingest.Options, ingest.Sink, error) {
			o, err := in.Reading(ctx, ingest.Options{})
			return o, in.Store, err
		},
	})
}

// TrackerPath returns the path at which the tracker takes a repository's messages. It has the
// repository's first name, which also a shipper knows. With renew, the secret is replaced first.
// A missing key is made, unless the store has events under another.
func (in *Instance) TrackerPath(ctx context.Context, repository string, renew bool) (string, error) {
	_, err := anonymize.ReadKey(in.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		_, err = in.Key(ctx) // This only checks, if the store was opened to be read.
		if err == nil {
			_, err = anonymize.OpenKey(in.Dir)
		}
	}
	if err != nil {
		return "", err
	}
	name := store.NamesOf(in.Store).First(in.Settings.Written().FirstName(repository))
	secrets := receiver.Secrets{Dir: in.Dir}
	if renew {
		if err := secrets.Renew(name); err != nil {
			return "", err
		}
	}
	secret, err := secrets.Of(name)
	return "/tracker/" + name + "/" + secret, err
}
