package app

import (
	"context"
	"slices"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/receiver"
)

// PixelRecorder returns nil, which records nothing, unless a repository uses the pixel.
func (in *Instance) PixelRecorder(ctx context.Context, mon *monitor.Monitor) (*receiver.Recorder, error) {
	if !slices.ContainsFunc(in.Settings.Current().Repositories, func(r config.Repository) bool { return r.Pixel }) {
		return nil, nil
	}
	o, err := in.Reading(ctx, ingest.Options{})
	if err != nil {
		return nil, err
	}
	return receiver.New(in.Settings.Current(), o, in.Store, mon)
}
