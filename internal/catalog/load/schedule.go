package load

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	defaultInterval = 24 * time.Hour
	// Between harvests, new UUIDs are looked up and failures tried again: soon after
	// the start, when the logs have just been read, and then ever more rarely.
	firstPause   = 5 * time.Second
	longestPause = 15 * time.Minute
	// longestStep is beyond what the client's patience with one request adds up to.
	longestStep = 3 * time.Hour
)

// Keep harvests each repository that has an oai_url, at the start and then at
// its interval, until ctx ends. Failures show in the monitor. Counting is left
// to Counts.KeepCounting, which follows the catalog.
func Keep(ctx context.Context, in *Home, mon *monitor.Monitor) error {
	var group sync.WaitGroup
	defer group.Wait()
	for _, r := range in.Settings.Current().Repositories {
		if r.OAIURL == "" || r.OAIInterval < 0 {
			continue
		}
		client, err := oaiclient.New(r.OAIURL)
		if err != nil {
			return err
		}
		s := &schedule{in: in, monitor: mon, target: Target{Client: client, Repository: r.Name}, interval: cmp.Or(r.OAIInterval, defaultInterval)}
		group.Go(func() { s.keep(ctx) })
	}
	return nil
}

type schedule struct {
	in       *Home
	monitor  *monitor.Monitor
	target   Target
	interval time.Duration
	due      time.Time
	unknown  map[store.Document]bool // not to be asked for again before the next harvest
}

func (s *schedule) keep(ctx context.Context) {
	name := part + " " + s.target.Repository
	alive := func() { s.monitor.Beat(name, longestStep) }
	backoff := monitor.Backoff{First: firstPause, Longest: min(longestPause, s.interval)}
	for {
		alive()
		err := s.round(ctx, alive)
		if ctx.Err() != nil {
			return
		}
		s.monitor.Fail(name, err)
		wait := backoff.Next()
		if err == nil {
			wait = min(wait, time.Until(s.due))
		}
		if monitor.Pause(ctx, wait) != nil {
			return
		}
	}
}

func (s *schedule) round(ctx context.Context, alive func()) error {
	r, err := newRun(ctx, s.in)
	if err != nil {
		return err
	}
	r.alive = alive
	defer s.showWarnings(r)
	if !time.Now().Before(s.due) {
		if err := r.harvest(ctx, s.target, false); err != nil {
			return err
		}
		s.due = time.Now().Add(s.interval)
		s.unknown = map[store.Document]bool{}
	}
	if platform := r.describe(s.target.Repository).Platform; platform != "" && !strings.HasPrefix(platform, "dspace") {
		return nil
	}
	return r.lookUp(ctx, s.target, s.unknown)
}

// showWarnings passes a run's warnings to the monitor, where each takes the place of
// the last one on that subject for the same repository.
func (s *schedule) showWarnings(r *run) {
	for _, subject := range slices.Sorted(maps.Keys(r.warnings)) {
		s.monitor.Warn(part+" "+s.target.Repository+" "+subject, "Catalog: "+r.warnings[subject]+".")
	}
}
