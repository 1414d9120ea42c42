package kafka

import (
	"context"
	"log/slog"
	"maps"
	"path/filepath"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/store"
)

// A lookahead reads ahead through all partitions of the raw topic while a platform is
// unknown, so that it does not matter which worker gets the lines that tell.
type lookahead struct {
	scan      *Scan
	notes     store.Notes
	detectors map[string]*ingest.Detector // by the repository that a message names
}

func (a *anonymizeStage) startLookahead(ctx context.Context) error {
	w := a.worker
	s := &lookahead{w.Cluster.Scan(a.raw), store.NotesFile(filepath.Join(w.Dir, "platforms.json")), map[string]*ingest.Detector{}}
	if w.Home != nil {
		s.notes = w.Home.Store
	}
	a.options.Remembered = nil
	return w.withStore(ctx, func(ctx context.Context) error {
		err := a.options.Recall(ctx, s.notes)
		if err == nil {
			a.lookahead = s
		}
		return err
	})
}

func (a *anonymizeStage) detector(repository string) (*ingest.Detector, error) {
	known := a.lookahead.detectors
	if known[repository] == nil {
		d, err := ingest.NewDetector(a.optionsFor(repository))
		if err != nil {
			return nil, fatal{err}
		}
		if len(known) >= maxReaders {
			clear(known)
		}
		known[repository] = d
	}
	return known[repository], nil
}

// detectPlatforms reads ahead until it knows the platform for the lines that name
// this repository, or until the topic ends.
func (a *anonymizeStage) detectPlatforms(ctx context.Context, repository string) error {
	if !validName(repository) {
		return nil
	}
	wanted, err := a.detector(repository)
	if err == nil && !wanted.Done() {
		err = a.lookahead.scan.Advance(ctx, func(messages []Message) (bool, error) {
			a.Alive()
			err := a.showToDetectors(messages)
			return !wanted.Done(), err
		})
	}
	if err != nil {
		return err
	}
	return a.remember(ctx, wanted.Platforms())
}

func (a *anonymizeStage) showToDetectors(messages []Message) error {
	for _, m := range messages {
		for repository, line := range rawLines(m) {
			if !validName(repository) {
				continue
			}
			d, err := a.detector(repository)
			if err != nil {
				return err
			}
			if !d.Done() {
				d.See(line)
			}
		}
	}
	return nil
}

// remember saves the platforms that were found. Lines that were read without a platform are read
// again first, and their new events take the place of the old.
func (a *anonymizeStage) remember(ctx context.Context, platforms map[string]string) (err error) {
	remembered := a.options.Remembered
	for name, found := range platforms {
		before := remembered[name]
		if before == found || before != "" && found == platform.Generic {
			continue
		}
		a.options.Remembered = maps.Clone(remembered)
		a.options.Remembered[name] = found
		clear(a.readers)
		if before != "" {
			err = a.readAgain(ctx)
		}
		if err == nil {
			err = a.worker.withStore(ctx, func(ctx context.Context) error {
				return a.options.Remember(ctx, a.lookahead.notes, map[string]string{name: found})
			})
		}
		if err != nil {
			a.options.Remembered = remembered
			return err
		}
		remembered = a.options.Remembered
		if found != platform.Generic {
			slog.Info("detected the platform", "repository", name, "platform", found)
		}
	}
	return nil
}

// readAgain turns the whole raw topic into events again, except for the repositories
// whose lines have not been read at all yet.
func (a *anonymizeStage) readAgain(ctx context.Context) error {
	return a.worker.Cluster.Scan(a.raw).Advance(ctx, func(messages []Message) (bool, error) {
		for _, m := range messages {
			for repository, line := range rawLines(m) {
				if repository == "" || a.options.Remembered[repository] != "" {
					a.addLine(repository, line)
				}
			}
		}
		a.Alive()
		return true, a.send(ctx)
	})
}
