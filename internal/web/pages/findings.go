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
	// patience is how long a caller waits before it makes do with earlier findings.
	patience    = 5 * time.Second
	longestScan = 30 * time.Minute
)

// Findings are the result of one scan.
type Findings struct {
	Made   time.Time
	Robots counting.Robots // of the latest month
	// Unresolved holds the first of the AllUnresolved keys that the catalog does not know.
	Unresolved    []store.Document
	AllUnresolved int
}

// Finder scans the store for the operator's page: one scan at a time, and only when the page is asked for.
type Finder struct {
	in *counting.Counts

	mu       sync.Mutex
	latest   *Findings
	err      error
	rest     time.Time
	scanning chan struct{} // closed when the scan ends; nil if none runs
}

func NewFinder(in *counting.Counts) *Finder { return &Finder{in: in} }

// Latest returns the newest findings, or nil while the first scan still runs.
func (f *Finder) Latest(ctx context.Context) (*Findings, error) {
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
		case <-time.After(patience):
		}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest, f.err
}

func (f *Finder) renew(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, longestScan)
	defer cancel()
	found := &Findings{Made: time.Now()}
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

func (f *Finder) scan(ctx context.Context, found *Findings) error {
	months, err := f.in.Store.Months(ctx)
	if err != nil || len(months) == 0 {
		return err
	}
	rules, err := f.in.Rules(ctx)
	if err != nil {
		return err
	}
	found.Robots, err = rules.TopRobots(ctx, f.in.Store, months[len(months)-1].Month, f.in.Zone, shown)
	if err != nil {
		return err
	}
	open, err := load.Unresolved(ctx, &load.Home{Store: f.in.Store, Counter: f.in})
	found.AllUnresolved = len(open)
	found.Unresolved = slices.Clone(open[:min(shown, len(open))])
	return err
}
