package ingest

import (
	"context"
	"io"
	"sync"

	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// minPreviewChunks is how much of each file is previewed even when the platform is
// certain, because a move to another platform would show at a file's start.
const minPreviewChunks = 2

// previewPlatforms shows the detector all inputs before any is imported, so that the
// order of the lines does not decide the platform. It ignores errors, which the
// import meets again.
//
// A platform's own records are passed over, since they may be those of a platform that
// the site has left. It reports whether all inputs were such records.
func previewPlatforms(ctx context.Context, detector *platform.Detector, parser logformat.Parser, inputs []input) (onlyRecords bool) {
	held := 0
	records := 0
	for _, in := range inputs {
		read, done := in.preview(&held)
		begun := false
		next := func(c *logfile.Chunk) error {
			err := read(c)
			isFirst := !begun
			begun = true
			if err == nil && isFirst && holdsRecords(parser, c) {
				records++
				return io.EOF
			}
			return err
		}
		if s, ok := in.(*wholeFile); ok && s.Stream {
			previewStream(ctx, detector, parser, next)
		} else {
			previewFile(ctx, detector, parser, next)
		}
		done()
	}
	return records > 0 && records == len(inputs)
}

// holdsRecords reports whether the first readable line of a chunk is one of a platform's own records.
func holdsRecords(parser logformat.Parser, chunk *logfile.Chunk) bool {
	var record logformat.Record
	parser.Reset(chunk.Context())
	for _, line := range chunk.Lines() {
		if _, failed := parser.Parse(line, &record); failed == logformat.None {
			return record.Usage != nil
		}
	}
	return chunk.HeaderLine > 0
}

// previewStream reads no more of a pipe than it needs, since a pipe may never end.
func previewStream(ctx context.Context, detector *platform.Detector, parser logformat.Parser, next func(*logfile.Chunk) error) {
	showLines(detector, parser, func(c *logfile.Chunk) bool {
		if detector.Done() || ctx.Err() != nil {
			return false
		}
		return next(c) == nil
	})
}

// previewFile reads a file on two goroutines, which take turns in fetching a chunk.
func previewFile(ctx context.Context, detector *platform.Detector, parser logformat.Parser, next func(*logfile.Chunk) error) {
	var mu sync.Mutex
	var ended bool
	var chunks int
	fetch := func(c *logfile.Chunk, certain func() bool) bool {
		mu.Lock()
		defer mu.Unlock()
		chunks++
		if ended || ctx.Err() != nil || chunks > minPreviewChunks && certain() {
			ended = true
			return false
		}
		ended = next(c) != nil
		return !ended
	}
	// Only the goroutine that feeds the detector may ask it whether it is certain.
	never := func() bool { return false }
	fork := detector.Fork()
	var second sync.WaitGroup
	second.Go(func() {
		showLines(fork, parser, func(c *logfile.Chunk) bool { return fetch(c, never) })
	})
	showLines(detector, parser, func(c *logfile.Chunk) bool { return fetch(c, detector.Overwhelmed) })
	second.Wait()
	detector.Join(fork)
}

// showLines shows the detector each readable line, until next returns false.
func showLines(detector *platform.Detector, parser logformat.Parser, next func(*logfile.Chunk) bool) {
	var chunk logfile.Chunk
	var record logformat.Record
	for next(&chunk) {
		parser.Reset(chunk.Context())
		for _, line := range chunk.Lines() {
			if _, failed := parser.Parse(line, &record); failed == logformat.None && record.Usage == nil {
				detector.See(record.Host, record.Target, record.Status)
			}
		}
	}
}
