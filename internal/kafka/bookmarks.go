package kafka

import (
	"context"
	"log/slog"
	"maps"
	"path/filepath"
	"strconv"
	"time"

	"github.com/footfall-stats/footfall/internal/store"
)

const (
	bookmarkNotes   = "kafka/read/"
	bookmarkEvery   = 10 * time.Second
	bookmarkTimeout = 3 * time.Second
)

// bookmarks are Footfall's own record of how far a topic was read. Kafka forgets the offsets of a group
// that has been idle for a week, and every message that it has deleted since would then look unread.
// Bookmarks only tell lost messages from read ones: reading always resumes at the group's offsets.
type bookmarks struct {
	notes   store.Notes
	prefix  string
	saved   map[int]int64
	savedAt time.Time
}

// bookmarks are kept in the store, so that a new or restored store knows what it lacks.
func (w *Worker) bookmarks(topic string) *bookmarks {
	b := &bookmarks{notes: store.NotesFile(filepath.Join(w.Dir, "offsets.json")), prefix: bookmarkNotes + w.EventsTopic + "/" + topic + "/"}
	if w.Home != nil {
		b.notes = w.Home.Store
	}
	return b
}

func (b *bookmarks) name(partition int) string { return b.prefix + strconv.Itoa(partition) }

// unread returns how many of the messages that are gone before these pages were never read.
func (b *bookmarks) unread(ctx context.Context, pages []page) (messages int64, err error) {
	notes, err := b.notes.Notes(ctx, b.prefix)
	if err != nil {
		return 0, err
	}
	for _, p := range pages {
		read, missing := strconv.ParseInt(string(notes[b.name(p.at.partition)]), 10, 64)
		// A bookmark past the end is from an earlier topic of this name.
		if missing != nil || read > p.end {
			read = 0
		}
		messages += min(p.gone, max(p.next-read, 0))
	}
	return messages, nil
}

// keep saves the offsets now and then.
func (b *bookmarks) keep(ctx context.Context, offsets map[int]int64) {
	if time.Since(b.savedAt) >= bookmarkEvery {
		b.save(ctx, offsets)
	}
}

// save also works while the process ends. It may fail, since a bookmark that is behind can only overstate a loss.
func (b *bookmarks) save(ctx context.Context, offsets map[int]int64) {
	changed := map[string][]byte{}
	for partition, offset := range offsets {
		before, known := b.saved[partition]
		if !known || before != offset {
			changed[b.name(partition)] = strconv.AppendInt(nil, offset, 10)
		}
	}
	if len(changed) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), bookmarkTimeout)
	defer cancel()
	b.savedAt = time.Now()
	if err := b.notes.SetNotes(ctx, changed); err != nil {
		slog.Debug("cannot note how far the topic was read", "error", err)
		return
	}
	b.saved = maps.Clone(offsets)
}
