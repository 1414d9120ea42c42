package kafka

import (
	"context"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/receiver"
)

// Tracker returns a tracker that sends its events to the events topic.
func (r Route) Tracker() *receiver.Tracker {
	return receiver.NewTracker(receiver.Destination{
		Dir: r.Dir, Monitor: r.Monitor, FirstName: r.Settings.FirstName, CurrentName: r.currentName,
		Open: func(ctx context.Context) (ingest.Options, ingest.Sink, error) {
			o, out, err := r.shipping(ingest.Options{})
			if err != nil {
				return o, nil, err
			}
			err = o.Recall(ctx, r.positions(out))
			return o, out, err
		},
	})
}

// currentName returns what the settings call the repository with a first name.
func (r Route) currentName(firstName string) string {
	for _, repository := range r.Settings.Repositories {
		if repository.FirstName == firstName {
			return repository.Name
		}
	}
	return firstName
}
