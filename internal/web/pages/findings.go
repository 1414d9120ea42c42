package pages

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// shown is the length of each list.
	shown = 20
	// Findings are kept for restFactor times as long as they took, so that
	// reloading the page cannot crowd out the counting.
	restFactor = 20
	// scanWait is how long a caller waits before it makes do with earlier findings.
	scanWait    = 5 * time.Second
	longestScan = 30 * time.Minute
)

// findings are the result of one scan.
type findings struct {
	Made   time.Time
	Robots counting.Robots // of the latest month
	// Unresolved holds the first of the AllUnresolved keys that the catalog does not know.
	Unresolved    []store.Document
	AllUnresolved int
	Spikes        []string
}

// finder scans the store for the operator's page: one scan at a time, and only when the page is asked for.
type finder struct {
	counts *counting.Counts

	mu       sync.Mutex
	latest   *findings
	err      error
	rest     time.Time
	scanning chan struct{} // closed when the scan ends; nil if none runs
}

func newFinder(counts *counting.Counts) *finder { return &finder{counts: counts} }

// newest returns the newest findings, or nil while the first scan still runs.
func (f *finder) newest(ctx context.Context) (*findings, error) {
	f.mu.Lock()
	if f.scanning == nil && !time.Now().Before(f.rest) {
		f.scanning = make(chan struct{})
		go f.renew(context.WithoutCancel(ctx))
	}
	scanning := f.scanning
	f.mu.Unlock()
	if scanning != nil {
		select {
		case <-scanning:
		case <-ctx.Done():
		case <-time.After(scanWait):
		}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest, f.err
}

func (f *finder) renew(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, longestScan)
	defer cancel()
	found := &findings{Made: time.Now()}
	err := f.scan(ctx, found)

	f.mu.Lock()
	defer f.mu.Unlock()
	f.err = err
	if err == nil {
		f.latest = found
		f.rest = time.Now().Add(restFactor * time.Since(found.Made))
	}
	close(f.scanning)
	f.scanning = nil
}

func (f *finder) scan(ctx context.Context, found *findings) error {
	months, err := f.counts.Store.Months(ctx)
	if err != nil || len(months) == 0 {
		return err
	}
	rules, err := f.counts.Rules(ctx)
	if err != nil {
		return err
	}
	found.Robots, err = rules.TopRobots(ctx, f.counts.Store, months[len(months)-1].Month, f.counts.Zone, shown)
	if err != nil {
		return err
	}
	found.Spikes, err = f.counts.Spikes(ctx)
	if err != nil {
		return err
	}
	open, err := load.Unresolved(ctx, &load.Home{Store: f.counts.Store, Counter: f.counts})
	found.AllUnresolved = len(open)
	found.Unresolved = slices.Clone(open[:min(shown, len(open))])
	return err
}
