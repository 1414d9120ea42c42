package provider

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/report"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	fetchInterval = 24 * time.Hour
	// After a failure, or while the provider has nothing, the pauses grow from firstFetchPause to longestFetchPause.
	firstFetchPause   = 5 * time.Second
	longestFetchPause = time.Hour
)

// Repositories names those that have a provider.
func Repositories(settings *config.Settings) (names []string) {
	for _, r := range settings.Repositories {
		if r.Provider.URL != "" {
			names = append(names, r.Name)
		}
	}
	return names
}

// FetchPart names a repository's fetch in the monitor.
func FetchPart(repository string) string { return "provider " + repository }

// Fetch replaces a repository's kept figures, or fails and leaves them as they are.
func Fetch(ctx context.Context, in *Home, repository string) (*stats.Fetched, error) {
	provider := in.Settings.Current().Repository(repository).Provider
	client, err := newClient(provider.URL)
	if err != nil {
		return nil, err
	}
	var names report.Names
	names.Catalog, err = in.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	names.Host, err = in.Hosts(ctx)
	if err != nil {
		return nil, err
	}
	listed, patterns := identifiers(names, repository)
	fetched := &stats.Fetched{}
	calendar := event.NewCalendar(in.Zone)
	keep := func(identifier string, m stats.ProvidedMonth) {
		if id, ok := listed[identifier]; ok {
			fetched.Add(id, m)
		} else if id, ok := names.Made(repository, identifier); ok && names.Of(store.Document{Repository: repository, ID: id}) == identifier {
			fetched.Add(id, m)
		}
	}
	for _, pattern := range patterns {
		before := len(fetched.Documents)
		origin, err := client.Fetch(ctx, pattern, calendar.Month(time.Now().Unix()), keep)
		if err := cmp.Or(err, names.Catalog.Err()); err != nil {
			return nil, err
		}
		if before == 0 { // an empty answer says nothing of its provider
			fetched.Origin = origin
		}
	}
	fetched.Provider = cmp.Or(provider.Name, fetched.Provider)
	if len(fetched.Documents) > 0 {
		return fetched, fetched.Save(ctx, in.Store, repository)
	}
	old, err := stats.LoadFetched(ctx, in.Store, repository)
	if err == nil && len(old.Documents) > 0 {
		err = fmt.Errorf("%s no longer has figures for %s; ask whether it still harvests the feed. The figures of the last fetch are kept", fetched.Provider, patterns[0])
	}
	return fetched, err
}

// identifiers returns the ids of a repository's catalog by OAI identifier, and
// patterns that match these and all others that the feed can send.
func identifiers(names report.Names, repository string) (listed map[string]string, patterns []report.Pattern) {
	listed = map[string]string{}
	prefixes := map[string]bool{names.Prefix(repository): true}
	for d := range names.Catalog.Documents(repository) {
		if d.OAIIdentifier != "" {
			listed[d.OAIIdentifier] = d.ID
			prefixes[prefixOf(d.OAIIdentifier)] = true
		}
	}
	for _, prefix := range slices.Sorted(maps.Keys(prefixes)) {
		patterns = append(patterns, report.Pattern(prefix+"*"))
	}
	return listed, patterns
}

// prefixOf returns oai:HOST: or doi:10.1234/, else the scheme if there is one.
func prefixOf(identifier string) string {
	scheme := strings.Index(identifier, ":") + 1
	return identifier[:scheme+strings.IndexAny(identifier[scheme:], ":/")+1]
}

// KeepFetching fetches for each repository that has a provider, at the start and then at
// its interval, until ctx ends. Failures show in the monitor.
func KeepFetching(ctx context.Context, in *Home, mon *monitor.Monitor) error {
	var group sync.WaitGroup
	for _, name := range Repositories(in.Settings.Current()) {
		if interval := cmp.Or(in.Settings.Current().Repository(name).Provider.Interval, fetchInterval); interval > 0 {
			group.Go(func() { keepFetching(ctx, in, mon, name, interval) })
		}
	}
	group.Wait()
	return nil
}

func keepFetching(ctx context.Context, in *Home, mon *monitor.Monitor, repository string, interval time.Duration) {
	monitor.Schedule{Interval: interval, FirstRest: firstFetchPause, LongestRest: longestFetchPause}.Repeat(ctx, func() bool {
		fetched, err := Fetch(ctx, in, repository)
		if ctx.Err() == nil {
			mon.Fail(FetchPart(repository), err)
		}
		return err == nil && len(fetched.Documents) > 0
	})
}
