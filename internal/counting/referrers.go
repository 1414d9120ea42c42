package counting

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// referrerNotes begins the name of the note that lists a month's common referring sites.
	referrerNotes = "count/referrers/"
	// fewestNetworks is how many networks' readers make a site common. A site that
	// fewer came from may be one person's.
	fewestNetworks = 3
	// maxCommonSites bounds the note. The sites with the most networks are kept.
	maxCommonSites = 5_000
	// sitesInMemory is how many sites are counted in memory. Any others are sorted on disk.
	sitesInMemory = 1 << 15
	// keptArrivals bounds the map that a judge keeps for its next shard, since emptying a large one is slow.
	keptArrivals = 1 << 10
)

// CommonSites returns the referring sites that readers from at least three networks came
// from in a month, as its last whole pass found them. A month that the first release
// sealed has none.
func CommonSites(ctx context.Context, s store.Notes, month event.Month) ([]string, error) {
	name := referrerNotes + month.String()
	notes, err := s.Notes(ctx, name)
	var sites []string
	if err == nil && notes[name] != nil {
		err = json.Unmarshal(notes[name], &sites)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the referring sites of %s: %w", month, err)
	}
	return sites, nil
}

// monthReferrers counts the networks behind each referring site while a whole pass judges
// a month. It takes the final verdicts, so robots by behaviour are left out too.
type monthReferrers struct {
	mu       sync.Mutex
	networks map[string]int
	// overflow has a row for each network of a site that found no room in networks.
	overflow *export.RowSorter
	failed   error
}

func newMonthReferrers(scratch string) *monthReferrers {
	return &monthReferrers{networks: map[string]int{}, overflow: export.NewRowSorter(scratch)}
}

// watch returns a judge that also notes where the readers came from. A network lies in
// one shard, so no network is noted twice for a site.
func (m *monthReferrers) watch(judge store.Judge) store.Judge {
	type arrival struct {
		site    string
		network event.Pseudonym
	}
	arrivals := map[arrival]bool{}
	return func(events []event.Event, judged []store.Judged) {
		judge(events, judged)
		for i := range events {
			verdict := judged[i].Verdict
			if events[i].Referrer != "" && judged[i].Document != "" && verdict.Robot() == 0 && Answered(verdict) {
				arrivals[arrival{store.ReferringSite(events[i].Referrer), events[i].Requester.Network}] = true
			}
		}
		m.mu.Lock()
		defer m.mu.Unlock()
		for a := range arrivals {
			m.addNetwork(a.site)
		}
		if len(arrivals) > keptArrivals {
			arrivals = map[arrival]bool{}
		}
		clear(arrivals)
	}
}

func (m *monthReferrers) addNetwork(site string) {
	switch {
	case m.networks[site] > 0 || len(m.networks) < sitesInMemory:
		// A site is part of a longer text, which the map should not keep.
		m.networks[strings.Clone(site)]++
	case m.failed == nil:
		key := xxh3.HashString128(site).Bytes()
		m.failed = m.overflow.Add(key[:], []export.Value{export.Text(site)})
	}
}

type siteNetworks struct {
	site     string
	networks int
}

// mostCommon ranks sites, and drops those beyond maxCommonSites.
func mostCommon(sites []siteNetworks) []siteNetworks {
	slices.SortFunc(sites, func(a, b siteNetworks) int {
		return cmp.Or(cmp.Compare(b.networks, a.networks), strings.Compare(a.site, b.site))
	})
	return sites[:min(len(sites), maxCommonSites)]
}

// common returns the common sites, in an order that does not depend on that of the events.
func (m *monthReferrers) common() ([]string, error) {
	if m.failed != nil {
		return nil, m.failed
	}
	var found []siteNetworks
	offer := func(s siteNetworks) {
		if s.networks >= fewestNetworks && s.site != "" {
			found = append(found, s)
		}
		if len(found) >= 2*maxCommonSites {
			found = mostCommon(found)
		}
	}
	for site, networks := range m.networks {
		offer(siteNetworks{site, networks})
	}
	var current siteNetworks
	err := m.overflow.Drain(func(row []export.Value) error {
		if site := row[0].AsText(); site != current.site {
			offer(current)
			current = siteNetworks{site: site}
		}
		current.networks++
		return nil
	})
	offer(current)
	var sites []string
	for _, s := range mostCommon(found) {
		sites = append(sites, s.site)
	}
	return sites, err
}

// save replaces the month's note.
func (m *monthReferrers) save(ctx context.Context, s store.Notes, month event.Month) error {
	sites, err := m.common()
	if err != nil {
		return fmt.Errorf("sorting the referring sites: %w", err)
	}
	var note []byte
	if len(sites) > 0 {
		note, _ = json.Marshal(sites) // Strings can always be encoded.
	}
	return s.SetNotes(ctx, map[string][]byte{referrerNotes + month.String(): note})
}
