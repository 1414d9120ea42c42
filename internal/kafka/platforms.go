package kafka

import (
	"context"
	"log/slog"
	"maps"
	"path/filepath"
	"strings"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/store"
)

// A scout reads ahead through all partitions of the raw topic while a platform is
// unknown, so that it does not matter which worker gets the lines that tell.
type scout struct {
	scan      *Scan
	notes     store.Notes
	detectors map[string]*ingest.Detector // by the repository that a message names
}

func (a *anonymizing) startScout(ctx context.Context) error {
	w := a.worker
	s := &scout{w.Cluster.Scan(a.raw), store.NotesFile(filepath.Join(w.Dir, "platforms.json")), map[string]*ingest.Detector{}}
	if w.Home != nil {
		s.notes = w.Home.Store
	}
	a.options.Remembered = map[string]string{}
	return w.withStore(ctx, func(ctx context.Context) error {
		notes, err := s.notes.Notes(ctx, ingest.PlatformNotes)
		for name, known := range notes {
			a.options.Remembered[strings.TrimPrefix(name, ingest.PlatformNotes)] = string(known)
		}
		if err == nil {
			a.scout = s
		}
		return err
	})
}

func (a *anonymizing) detector(repository string) (*ingest.Detector, error) {
	known := a.scout.detectors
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

// seek brings the platforms up to date that lines naming this repository are read by.
func (a *anonymizing) seek(ctx context.Context, repository string) error {
	if !validName(repository) {
		return nil
	}
	wanted, err := a.detector(repository)
	if err == nil && !wanted.Done() {
		err = a.scout.scan.Advance(ctx, func(messages []Message) (bool, error) {
			err := a.show(messages)
			return !wanted.Done(), err
		})
	}
	if err != nil {
		return err
	}
	return a.adopt(ctx, wanted.Platforms())
}

func (a *anonymizing) show(messages []Message) error {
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

// adopt remembers what was found. Lines that were read without a platform are read
// again first, and their new events take the place of the old.
func (a *anonymizing) adopt(ctx context.Context, platforms map[string]string) (err error) {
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
				return a.scout.notes.SetNotes(ctx, map[string][]byte{ingest.PlatformNotes + name: []byte(found)})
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

// readAgain leaves out the repositories whose lines have not been read at all yet.
func (a *anonymizing) readAgain(ctx context.Context) error {
	return a.worker.Cluster.Scan(a.raw).Advance(ctx, func(messages []Message) (bool, error) {
		for _, m := range messages {
			for repository, line := range rawLines(m) {
				if repository == "" || a.options.Remembered[repository] != "" {
					a.line(repository, line)
				}
			}
		}
		return true, a.send(ctx)
	})
}
