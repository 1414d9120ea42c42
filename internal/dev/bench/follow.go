package main

import (
	"context"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

const (
	laterLines = 5
	idleSpan   = 15 * time.Second
	longestLag = 5 * time.Minute
)

// benchFollow has serve follow a log in a month with ten events for each line of the simulated month.
func benchFollow(b *bench) error {
	for want := 10 * b.month.Lines; b.large.events < want; {
		perEvent := 1.8
		if b.large.events > 0 {
			perEvent = 1.1 * float64(b.large.lines) / float64(b.large.events)
		}
		if _, err := b.growLarge(int(float64(want-b.large.events)*perEvent) + 1000); err != nil {
			return err
		}
	}
	log, err := os.Create(filepath.Join(b.scratch, "followed.log"))
	if err != nil {
		return err
	}
	defer log.Close()
	fmt.Fprintf(b.out, "A simulated month that holds %d events.\n", b.large.events)
	settings := filepath.Join(b.scratch, "followed.toml")
	if err := os.WriteFile(settings, []byte("[robots]\n"), 0o600); err != nil {
		return err
	}
	site, err := b.serve([]string{"--data=" + b.large.data, "--config=" + settings, log.Name()})
	if err != nil {
		return err
	}
	defer site.stop()

	// Idleness comes first: after a line, a whole pass over the month is due at some time.
	site.awaitQuiet()
	share, err := site.cpuShare(idleSpan)
	if err != nil {
		return err
	}
	b.atMost("CPU of an idle serve", 100*share, 1, "% of a core")
	var lags []time.Duration
	for i := range 1 + laterLines {
		lag, err := b.lag(site, log, i)
		if err != nil {
			return err
		}
		lags = append(lags, lag)
		if i == 0 {
			b.atMost("The first line after the start is counted in", lag.Seconds(), 15, "s")
		}
	}
	b.atMost(fmt.Sprintf("The slowest of %d later lines", laterLines), slices.Max(lags[1:]).Seconds(), 15, "s")
	lags, err = b.lagsBesidePass(site, log, settings)
	if err != nil {
		return err
	}
	b.atMost(fmt.Sprintf("The slowest of %d lines beside a whole pass", len(lags)), slices.Max(lags).Seconds(), 15, "s")
	site.stop()
	b.atMost("Peak memory of serve", float64(site.memory)/megabyte, 400, "MB")
	return nil
}

// lagsBesidePass changes the robot rules, and appends lines until the whole pass that this brings has ended.
func (b *bench) lagsBesidePass(site *site, log *os.File, settings string) (lags []time.Duration, err error) {
	ctx := context.Background()
	s, err := sqlite.Open(ctx, filepath.Join(b.large.data, "footfall.db"))
	if err != nil {
		return nil, err
	}
	defer s.Close()
	before, err := s.Months(ctx)
	if err != nil {
		return nil, err
	}
	if err := os.WriteFile(settings, []byte("[robots]\nblock_agents = ['Edg/']\n"), 0o600); err != nil {
		return nil, err
	}
	for began := time.Now(); time.Since(began) < longestLag; {
		lag, err := b.lag(site, log, 1+laterLines+len(lags))
		if err != nil {
			return nil, err
		}
		lags = append(lags, lag)
		now, err := s.Months(ctx)
		if err != nil || now[0].Rules != before[0].Rules && now[0].Rules != "" {
			return lags, err
		}
	}
	return nil, fmt.Errorf("the month was not counted by the new rules in %s", longestLag)
}

// awaitQuiet waits up to a minute for a quiet second, so that the work of starting is not measured.
func (s *site) awaitQuiet() {
	for range 60 {
		if share, err := s.cpuShare(time.Second); err != nil || share < 0.1 {
			return
		}
	}
}

func (s *site) cpuShare(span time.Duration) (float64, error) {
	before, err := cpuSoFar(s.cmd.Process.Pid)
	if err != nil {
		return 0, err
	}
	time.Sleep(span)
	after, err := cpuSoFar(s.cmd.Process.Pid)
	return (after - before).Seconds() / span.Seconds(), err
}

// lag appends a reader's view of a document that no one has asked for, and waits until the API shows it.
func (b *bench) lag(site *site, log *os.File, i int) (time.Duration, error) {
	document := b.month.Documents + 1 + i
	line := simulate.Request{
		Client: simulate.Client{
			Address: netip.AddrFrom4([4]byte{203, 0, 113, byte(1 + i%250)}),
			Agent:   "Mozilla/5.0 (X11; Linux x86_64; rv:136.0) Gecko/20100101 Firefox/136.0",
		},
		Time: b.month.Start.AddDate(0, 0, b.month.Days).Add(time.Duration(i)*time.Second - time.Hour), Target: fmt.Sprintf("/%d/", document), Status: 200, Bytes: 20_000,
	}
	began := time.Now()
	if _, err := log.Write(line.AppendCombined(nil)); err != nil {
		return 0, err
	}
	for ; time.Since(began) < longestLag; time.Sleep(100 * time.Millisecond) {
		rows, _, err := site.counts(fmt.Sprint("repository=main&document=", document))
		if total := rows.sum(); err != nil || total.Views+total.RobotViews == 1 {
			return time.Since(began), err
		}
	}
	return 0, fmt.Errorf("an appended line was not counted in %s", longestLag)
}
