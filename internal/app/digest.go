package app

import (
	"context"

	"github.com/footfall-stats/footfall/internal/digest"
)

// Digest sends last month's letters that are still due. A dry run only says which those are.
func (in *Instance) Digest(ctx context.Context, dry bool) (digest.Result, error) {
	// A command that was never set up leaves no failure in the status.
	err := digest.Check(&in.Settings.Current().Digest)
	switch {
	case err != nil:
		return digest.Result{}, err
	case dry:
		return digest.Preview(ctx, in.Counts)
	}
	return digest.Send(ctx, in.Counts)
}
