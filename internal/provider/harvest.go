package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/oaiclient"
)

const (
	// role is the monitor's name for the command, and the first word of each source's part.
	role = "harvest"

	defaultInterval = time.Hour
	defaultTimeout  = time.Hour
	firstPause      = 5 * time.Second // the pause after a failure, which doubles up to the interval
)

// Source is a feed to harvest.
type Source struct {
	config.Source
	client *oaiclient.Client
	// configured is set if the feed had a [[source]] when it was chosen.
	configured bool
}

// deletions returns the source's setting as it is now. A source that has left the
// settings loses no more events, since that could not be undone.
func (s Source) deletions(settings *config.Settings) string {
	for _, current := range settings.Sources {
		if current.SameFeed(s.URL) {
			return cmp.Or(current.Deletions, config.DeletionsRecent)
		}
	}
	if s.configured {
		return config.DeletionsNever
	}
	return config.DeletionsRecent
}

// label names the source to the operator. It holds no secret.
func (s Source) label() string {
	if _, set := s.client.Asked(); s.Name == "" && set != "" {
		return s.client.String() + "?set=" + set
	}
	return cmp.Or(s.Name, s.client.String())
}

func (s Source) part() string { return role + " " + s.label() }

// Sources returns the feed at a URL or, with no URL, those of the settings. A
// name then picks one of them.
func Sources(settings *config.Settings, name, address string) ([]Source, error) {
	var chosen []config.Source
	for _, s := range settings.Sources {
		if s.SameFeed(address) || address == "" && (name == "" || s.Name == name) {
			chosen = append(chosen, s)
		}
	}
	configured := len(chosen) > 0
	switch {
	case address != "" && configured:
		chosen[0].URL = address
		chosen[0].Name = cmp.Or(name, chosen[0].Name)
	case address != "":
		chosen = []config.Source{{URL: address, Name: name}}
	case len(chosen) == 0 && name != "":
		return nil, fmt.Errorf("no [[source]] in the settings is named %q; name the feed's URL", name)
	case len(chosen) == 0:
		return nil, errors.New("name the feed's URL, or add a [[source]] to the settings")
	}
	sources := make([]Source, len(chosen))
	for i, s := range chosen {
		client, err := oaiclient.New(s.URL)
		if err != nil {
			return nil, err
		}
		sources[i] = Source{Source: s, client: client, configured: configured}
	}
	return sources, nil
}

// Harvest harvests the sources side by side, and brings the counts up to date as each
// ends. With full it reads every record again. A source's failure is in its
// account, and the run shows in Status.
func Harvest(ctx context.Context, in *Home, sources []Source, full bool) (*Report, error) {
	p := &harvester{Home: in, monitor: monitor.New(role)}
	if err := p.carryOverFailures(ctx, sources); err != nil {
		return nil, err
	}
	defer p.monitor.Publishing(ctx, in.Store)()
	accounts := make([]*Account, len(sources))
	ended := make(chan struct{}, len(sources))
	var mu sync.Mutex
	for i, source := range sources {
		go func() {
			accounts[i] = p.harvest(ctx, source, full, func(cause error, pause time.Duration) {
				mu.Lock()
				defer mu.Unlock()
				fmt.Fprintf(in.Messages, "%s. Trying again in %s.\n", cause, pause)
			})
			if err := accounts[i].err; err != nil {
				p.monitor.Failed(source.part(), err)
			}
			ended <- struct{}{}
		}()
	}
	var err error
	for left := len(sources); left > 0; left-- {
		<-ended
		if len(ended) == 0 {
			err = in.Settle(ctx)
		}
	}
	report := newReport(accounts)
	if err == nil && report.Err() == nil {
		err = in.Expire(ctx, p.monitor)
	}
	if err != nil {
		p.monitor.Failed("counts", err)
	}
	return report, cmp.Or(err, ctx.Err())
}

// carryOverFailures takes over the last run's failures of other sources, since Status
// shows only the latest run. A URL that never answered is forgotten: it was mistyped.
func (p *harvester) carryOverFailures(ctx context.Context, sources []Source) error {
	board, err := monitor.Read(ctx, p.Store, nil)
	last := slices.IndexFunc(board.Processes, func(run monitor.Process) bool { return run.Role == role && run.State != monitor.Running })
	if err != nil || last < 0 {
		return err
	}
	known, err := knownParts(ctx, p.Store)
	if err != nil {
		return err
	}
	configured, _ := Sources(p.Settings.Current(), "", "")
	for _, s := range configured {
		known[s.part()] = true
	}
	for _, s := range sources {
		delete(known, s.part())
	}
	for part, failure := range board.Processes[last].Failures {
		if known[part] {
			p.monitor.Failed(part, errors.New(failure.Error))
		}
	}
	return nil
}

// KeepHarvesting harvests each source of the settings on its own, at the start and then at
// its interval, until ctx ends. Failures show in the monitor. Counting is left to
// Counts.KeepCounting.
func KeepHarvesting(ctx context.Context, in *Home, mon *monitor.Monitor) error {
	if len(in.Settings.Current().Sources) == 0 {
		return nil
	}
	sources, err := Sources(in.Settings.Current(), "", "")
	p := &harvester{Home: in, monitor: mon}
	var group sync.WaitGroup
	for _, source := range sources {
		if source.Interval >= 0 {
			group.Go(func() { p.harvestOnSchedule(ctx, source) })
		}
	}
	group.Wait()
	return err
}

func (p *harvester) harvestOnSchedule(ctx context.Context, source Source) {
	interval := cmp.Or(source.Interval, defaultInterval)
	monitor.Schedule{Interval: interval, FirstRest: firstPause, LongestRest: interval}.Repeat(ctx, func() bool {
		account := p.harvest(ctx, source, false, func(cause error, _ time.Duration) { p.monitor.Fail(source.part(), cause) })
		if ctx.Err() == nil {
			p.monitor.Fail(source.part(), account.err)
		}
		return account.err == nil
	})
}
