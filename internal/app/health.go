package app

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"path/filepath"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	// emptied is the ID of the loss that an emptied store is.
	emptied = "emptied"
	// A running process looks at its store this often, but for no more than a hundredth of its time.
	watchEvery  = 2 * time.Second
	restPerWork = 100
)

// faults returns the problems of the store itself and of its key. It is quick, and changes nothing.
func (in *Instance) faults(ctx context.Context) (problems []monitor.Problem, err error) {
	if err := in.Store.Check(ctx); err != nil {
		return nil, err
	}
	last, _, loss, err := in.compare(ctx)
	if err != nil {
		return nil, err
	}
	if loss != "" {
		problems = append(problems, monitor.Problem{Kind: monitor.LostData, Part: monitor.StorePart,
			Text: loss + `. If that was meant, run "footfall status --acknowledge".`})
	}
	fault, err := in.keyFault(ctx, last)
	if fault != "" {
		problems = append(problems, monitor.Problem{Kind: monitor.Failing, Part: "key", Text: fault +
			`. No log can be added without the store's key. Copy it back; "footfall restore --data NEW BACKUP" takes it out of a backup.`})
	}
	return problems, err
}

// keyFault says what is wrong with the key file, or returns "".
func (in *Instance) keyFault(ctx context.Context, last *sighting) (string, error) {
	months, err := in.Store.Months(ctx)
	if err != nil || len(months) == 0 {
		return "", err
	}
	identity, err := in.Store.Identity(ctx)
	if err != nil || identity.Key == "" {
		return "", err
	}
	path := filepath.Join(in.Dir, config.KeyFile)
	key, readErr := anonymize.ReadKey(in.Dir)
	switch {
	case errors.Is(readErr, fs.ErrNotExist):
		expected, err := in.expectsKey(ctx, last)
		if err != nil || !expected {
			return "", err
		}
		return path + " is missing", nil
	case readErr != nil:
		return readErr.Error(), nil //nolint:nilerr // The error is the finding.
	case key.Fingerprint() != identity.Key:
		return fmt.Sprintf("%s is another key (%s) than the store's (%s)", path, key.Fingerprint(), identity.Key), nil
	}
	return "", nil
}

// expectsKey reports whether the key belongs in the data directory. Where that was never
// noted, it does for an embedded store that has events and is not filled from Kafka.
func (in *Instance) expectsKey(ctx context.Context, last *sighting) (bool, error) {
	if last != nil {
		return last.Key, nil
	}
	months, err := in.Store.Months(ctx)
	if err != nil || len(months) == 0 || in.witness.store != config.StoreFile {
		return false, err
	}
	notes, err := in.Store.Notes(ctx, counting.CopyIDNote)
	return len(notes) == 0, err
}

func hasKey(dir string) bool {
	_, err := anonymize.ReadKey(dir)
	return !errors.Is(err, fs.ErrNotExist)
}

// look notes what the store holds. If that is less than before, it first keeps the loss in
// the store, where new events cannot hide it.
func (in *Instance) look(ctx context.Context) error {
	last, extent, loss, err := in.compare(ctx)
	if err != nil {
		return err
	}
	if loss != "" {
		slog.Error("data was lost", "part", monitor.StorePart, "what", loss)
		err := monitor.SetLoss(ctx, in.Store, monitor.Loss{ID: emptied, Part: monitor.StorePart, Text: loss, At: time.Now().UTC()})
		if err != nil {
			return err
		}
	}
	expected, err := in.expectsKey(ctx, last)
	if err != nil {
		return err
	}
	// A directory that cannot be written to must not stop the work on a store in ClickHouse.
	if err := in.witness.keep(sighting{Extent: extent, Key: expected || hasKey(in.Dir)}); err != nil {
		in.warnOnce.Do(func() { slog.Warn("an emptied store may go unnoticed", "error", err) })
	}
	return nil
}

// Acknowledge clears the problems that will not clear themselves, an emptied store among them.
func (in *Instance) Acknowledge(ctx context.Context) error {
	if err := in.look(ctx); err != nil {
		return err
	}
	return in.Counts.Acknowledge(ctx)
}

// watchStore looks for damage and loss until ctx ends, so that /healthz need not wait for the search.
func (in *Instance) watchStore(ctx context.Context, mon *monitor.Monitor) {
	for rest := watchEvery; monitor.Pause(ctx, rest) == nil; {
		began := time.Now()
		err := in.Store.Verify(ctx)
		rest = watchEvery
		if err == nil {
			rest = max(watchEvery, restPerWork*time.Since(began))
			err = in.look(ctx)
		}
		if ctx.Err() == nil {
			mon.Fail(monitor.StorePart+" check", err)
		}
	}
}
