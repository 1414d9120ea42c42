package pipeline

import (
	"context"
	"slices"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/pipeline/intake"
	"github.com/footfall-stats/footfall/internal/pipeline/pixel"
)

// PixelRecorder returns nil, which records nothing, unless a repository uses the pixel.
func (in *Instance) PixelRecorder(ctx context.Context, mon *monitor.Monitor) (*pixel.Recorder, error) {
	if !slices.ContainsFunc(in.Settings.Repositories, func(r config.Repository) bool { return r.Pixel }) {
		return nil, nil
	}
	o, err := in.Reading(ctx, intake.Options{})
	if err != nil {
		return nil, err
	}
	return pixel.New(in.Settings, o, in.Store, mon)
}
