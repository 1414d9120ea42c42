package ingest

import (
	"context"
	"fmt"
	"maps"
	"strings"
)

// ownHostsNote is written with the platforms, unless the first release began the notes.
// That release took the lines of all hosts, so its stores and shippers go on doing so.
const ownHostsNote = "own-hosts"

// Recall completes the options with what earlier readings have left in the notes.
func (o *Options) Recall(ctx context.Context, notes Notes) error {
	platforms, err := notes.Notes(ctx, PlatformNotes)
	if err != nil {
		return fmt.Errorf("cannot read the remembered platforms: %w", err)
	}
	ownHosts, err := notes.Notes(ctx, ownHostsNote)
	if err != nil {
		return fmt.Errorf("cannot read which hosts were taken before: %w", err)
	}
	o.fromFirstRelease = len(platforms) > 0 && len(ownHosts) == 0
	remembered := map[string]string{}
	for name, platform := range platforms {
		remembered[strings.TrimPrefix(name, PlatformNotes)] = string(platform)
	}
	maps.Copy(remembered, o.Remembered)
	o.Remembered = remembered
	return nil
}

// Remember saves the repositories' platforms for Recall, which must have been called on these options.
func (o *Options) Remember(ctx context.Context, notes Notes, platforms map[string]string) error {
	if len(platforms) == 0 {
		return nil
	}
	values := map[string][]byte{}
	for repository, platform := range platforms {
		values[PlatformNotes+repository] = []byte(platform)
	}
	if !o.fromFirstRelease {
		values[ownHostsNote] = []byte("1")
	}
	if err := notes.SetNotes(ctx, values); err != nil {
		return fmt.Errorf("cannot remember the platforms: %w", err)
	}
	return nil
}
