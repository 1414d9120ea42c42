package pipeline

import (
	"context"
	"net/http"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/pipeline/feed"
)

// Feed returns the OAI-PMH handler. It checks no credentials.
func (in *Instance) Feed(ctx context.Context) (http.Handler, error) {
	id, err := in.ID(ctx)
	if err != nil {
		return nil, err
	}
	describe := func(ctx context.Context, month event.Month, events []event.Event) ([]feed.Description, error) {
		rules, err := in.Rules(ctx)
		if err != nil {
			return nil, err
		}
		reader, err := rules.Reader(month)
		if err != nil {
			return nil, err
		}
		descriptions := make([]feed.Description, len(events))
		for i := range events {
			r := reader.Read(&events[i])
			descriptions[i] = feed.Description{Document: r.Document, ListedRobot: r.Listed.Listed(), Class: r.Class}
		}
		return descriptions, nil
	}
	return feed.Handler(feed.Options{Store: in.Store, Settings: in.Settings, Identifier: "footfall-" + id + ".invalid", Describe: describe}), nil
}
