package store

import (
	"context"
	"runtime"
	"runtime/debug"

	"golang.org/x/sync/errgroup"
)

// ShareOut divides pieces of work among up to four goroutines.
// Each of them calls newWorker once, and passes its pieces to the result.
func ShareOut[Piece any](ctx context.Context, pieces []Piece, newWorker func() func(context.Context, Piece) error) error {
	queue := make(chan Piece, len(pieces))
	for _, piece := range pieces {
		queue <- piece
	}
	close(queue)
	workers, ctx := errgroup.WithContext(ctx)
	for range min(runtime.GOMAXPROCS(0), 4, len(pieces)) {
		workers.Go(func() error {
			work := newWorker()
			for piece := range queue {
				if err := work(ctx, piece); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return workers.Wait()
}

// Release frees what a step of the work on so many events has let go of, if they are very
// many. The next step takes its memory in a few large pieces, faster than the collector reacts.
func Release(events int) {
	const many = 1 << 18
	if events >= many {
		debug.FreeOSMemory()
	}
}
