package feed

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

// Serving returns the OAI-PMH handler of a store. It checks no credentials.
func Serving(ctx context.Context, in *counting.Counts) (http.Handler, error) {
	id, err := in.ID(ctx)
	if err != nil {
		return nil, err
	}
	describe := func(ctx context.Context, month event.Month, events []event.Event) ([]Description, error) {
		rules, err := in.Rules(ctx)
		if err != nil {
			return nil, err
		}
		reader, err := rules.SpotReader(ctx, month)
		if err != nil {
			return nil, err
		}
		sources, err := rules.Sources(ctx, in.Store, month, in.Zone)
		if err != nil {
			return nil, err
		}
		descriptions := make([]Description, len(events))
		for i := range events {
			reading := reader.Read(&events[i])
			descriptions[i] = describeEvent(events[i].Link.Kind, reading)
			descriptions[i].UntrustedLogin = reading.UntrustedLogin
			if sources.Outranked(&events[i]) {
				descriptions[i].Hidden = true
			}
		}
		return descriptions, reader.Err()
	}
	server := func(ctx context.Context) (Server, error) {
		sealed, err := in.SealedThrough(ctx)
		if err != nil {
			return Server{}, err
		}
		// Records keep the first names of their repositories.
		notes, err := store.BackEnd(in.Store).Notes(ctx, store.ForgottenMonthNotes)
		var forgotten []string
		for _, note := range slices.Sorted(maps.Keys(notes)) {
			forgotten = append(forgotten, strings.TrimPrefix(note, store.ForgottenMonthNotes))
		}
		return Server{ID: id, Zone: in.Zone, Sealed: sealed, Forgotten: forgotten}, err
	}
	return Handler(Options{
		Store: in.Store, Origins: in.Store, Settings: in.Settings.Current(), Identifier: feedDomain(id), Describe: describe, Server: server,
		Names: namesOf(in),
	}), nil
}

func describeEvent(kind event.Kind, r counting.Reading) Description {
	d := Description{Hidden: kind.OfDocument() && r.ID == "", Document: r.ID, ListedRobot: r.Listed.Listed(), Class: r.Class, Size: r.Size}
	d.File = r.File
	d.MediaType = r.MediaType
	if r.Document != nil {
		d.OAIIdentifier = r.Document.OAIIdentifier
		for _, identifier := range r.Document.Identifiers {
			if !strings.HasPrefix(identifier, "urn:") {
				identifier = catalog.IdentifierURL(identifier)
			}
			d.Identifiers = append(d.Identifiers, identifier)
		}
	}
	return d
}

// StoreHosts is Hosts for the feed of a store.
func StoreHosts(ctx context.Context, in *counting.Counts) (func(repository string) string, error) {
	id, err := in.ID(ctx)
	if err != nil {
		return nil, err
	}
	return Hosts(Options{Settings: in.Settings.Current(), Identifier: feedDomain(id), Names: namesOf(in)}), nil
}

func namesOf(in *counting.Counts) func() store.Names {
	return func() store.Names { return store.NamesOf(in.Store) }
}

// feedDomain names a store's feed unless the settings do.
func feedDomain(storeID string) string { return "footfall-" + storeID + ".invalid" }
