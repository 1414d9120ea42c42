package ingest

import (
	"context"
	"time"
)

// Notes keeps small named values, such as the position in a followed file.
type Notes interface {
	// Notes returns the notes whose names start with prefix.
	Notes(ctx context.Context, prefix string) (map[string][]byte, error)
	// SetNotes writes notes durably. An empty value deletes its note.
	SetNotes(ctx context.Context, notes map[string][]byte) error
}

// Monitor is told how following goes, and decides how long a failed write is tried
// again. A source is the name of a repository, or several names joined by "+".
type Monitor interface {
	// Lines accounts for n lines. The outcome is "stored", "duplicate", "ignored" or "unreadable".
	Lines(source, outcome, reason string, n int64)
	// Newest gives the time of a repository's newest saved event.
	Newest(repository string, t time.Time)
	// Behind says how many bytes of a source wait to be read.
	Behind(source string, bytes int64)
	// Unreadable says why a file cannot be read. A nil problem means that it can be read again.
	Unreadable(path string, problem error)
	// Lost says that lines of a file may be gone for good.
	Lost(path, text string)
	// Warn passes on a warning. It takes the place of an earlier one with the same key.
	Warn(key, text string)
	// RetrySink calls try, which writes to the sink, until it succeeds or is given up.
	RetrySink(ctx context.Context, try func(context.Context) error) error
	// RetryPositions does the same for reading and writing the positions.
	RetryPositions(ctx context.Context, try func(context.Context) error) error
}
