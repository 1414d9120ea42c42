package load

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	// namedNote, with a repository's name, holds the digest of the file that was last read whole.
	namedNote     = "catalog/file/"
	namedPart     = part + " file"
	namedInterval = time.Minute
)

// ReadNamed reads the file that each repository's catalog setting names, if its
// content has changed. A file that fails does not hold up the others. Counting is
// left to the caller.
func ReadNamed(ctx context.Context, in *Home) error {
	var failures []error
	for _, r := range in.Settings.Current().Repositories {
		if r.Catalog == "" {
			continue
		}
		if err := readNamed(ctx, in, r); err != nil {
			failures = append(failures, fmt.Errorf("the catalog of %q: %w", r.Name, err))
		}
	}
	return errors.Join(failures...)
}

// ReadNamedOnce is ReadNamed for a command that ends. The run shows in the instance's status.
func ReadNamedOnce(ctx context.Context, in *Home) error {
	if !slices.ContainsFunc(in.Settings.Current().Repositories, func(r config.Repository) bool { return r.Catalog != "" }) {
		return nil
	}
	const remedy = `The catalog may be half imported. The next "footfall import" reads the file again`
	return monitor.Run(ctx, in.Store, namedPart, remedy, func() error { return ReadNamed(ctx, in) })
}

// WatchNamed calls ReadNamed at once, and returns the work of doing so every
// minute until ctx ends. Failures show in the monitor.
func WatchNamed(ctx context.Context, in *Home, mon *monitor.Monitor) func() error {
	round := func() {
		if err := ReadNamed(ctx, in); ctx.Err() == nil {
			mon.Fail(namedPart, err)
		}
	}
	round()
	return func() error {
		for monitor.Pause(ctx, namedInterval) == nil {
			round()
		}
		return nil
	}
}

func readNamed(ctx context.Context, in *Home, repository config.Repository) error {
	digest, err := digestOf(repository.Catalog)
	if err != nil {
		return fmt.Errorf(`%w. Correct or remove the setting "catalog" in %s`, err, in.Settings.Current().Path)
	}
	note := namedNote + repository.Name
	if notes, err := in.Store.Notes(ctx, note); err != nil || slices.Equal(notes[note], digest) {
		return err
	}
	r, err := readFiles(ctx, in, repository.Name, []string{repository.Catalog}, nil)
	if err != nil {
		return err
	}
	for _, warning := range r.report.Warnings {
		fmt.Fprintf(in.Messages, "Warning: %s.\n", warning)
	}
	if err := errors.Join(r.report.Errors...); err != nil {
		return err
	}
	return in.Store.SetNotes(ctx, map[string][]byte{note: digest})
}

func digestOf(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return fmt.Appendf(nil, "%x", hash.Sum(nil)), err
}
