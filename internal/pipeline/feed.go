package pipeline

import (
	"context"
	"crypto/rand"
	"net/http"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/pipeline/feed"
)

const feedNameNote = "feed/name"

// Feed returns the OAI-PMH handler. It checks no credentials.
func (in *Instance) Feed(ctx context.Context) (http.Handler, error) {
	rules, err := in.Rules(ctx)
	if err != nil {
		return nil, err
	}
	name, err := in.feedName(ctx)
	if err != nil {
		return nil, err
	}
	describe := func(_ context.Context, month event.Month, events []event.Event) ([]feed.Description, error) {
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
	return feed.Handler(feed.Options{Store: in.Store, Settings: in.Settings, Identifier: name, Describe: describe}), nil
}

// feedName returns the domain in record identifiers where the settings give
// none. It is drawn once and kept in the store, so that identifiers never change
// and no two stores share them.
func (in *Instance) feedName(ctx context.Context) (string, error) {
	notes, err := in.Store.Notes(ctx, feedNameNote)
	if err != nil || notes[feedNameNote] != nil {
		return string(notes[feedNameNote]), err
	}
	release, err := in.Store.LockCounting(ctx) // any lock will do to let one process draw
	if err != nil {
		return "", err
	}
	defer release()
	if notes, err = in.Store.Notes(ctx, feedNameNote); err != nil || notes[feedNameNote] != nil {
		return string(notes[feedNameNote]), err
	}
	name := "footfall-" + strings.ToLower(rand.Text()[:10]) + ".invalid"
	return name, in.Store.SetNotes(ctx, map[string][]byte{feedNameNote: []byte(name)})
}
