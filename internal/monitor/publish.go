package monitor

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// NotePrefix starts the names of the notes in which processes publish their state.
	NotePrefix   = "status/"
	processNotes = NotePrefix + "process/"
	lossNotes    = NotePrefix + "lost/"

	publishEvery = 2 * time.Second
	heartbeat    = 30 * time.Second
	// deadAfter leaves room for a busy store, and for clocks that differ.
	deadAfter   = 3 * time.Minute
	writeWithin = 20 * time.Second
	lastWithin  = 3 * time.Second
)

// Publish keeps the monitor's state in the store until ctx ends, and then notes
// that the process has ended. The store must stay open until it returns. A write
// that fails is made again later: the parts that need the store report it.
func (m *Monitor) Publish(ctx context.Context, notes store.Notes) {
	if m == nil {
		return
	}
	p := publisher{Monitor: m, notes: notes}
	for ctx.Err() == nil {
		_ = p.write(ctx, writeWithin, false)
		_ = Pause(ctx, publishEvery)
	}
	if err := p.write(context.WithoutCancel(ctx), lastWithin, true); err != nil && !errors.Is(err, store.ErrReadOnly) {
		slog.Warn("cannot note in the store that this process has ended", "error", err)
	}
}

// Publishing runs Publish until stop is called, which waits for the last write.
func (m *Monitor) Publishing(ctx context.Context, notes store.Notes) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	done := make(chan struct{})
	go func() {
		defer close(done)
		m.Publish(ctx, notes)
	}()
	return func() {
		cancel()
		<-done
	}
}

type publisher struct {
	*Monitor
	notes   store.Notes
	written []byte // the last snapshot, without its time
	at      time.Time
}

func (p *publisher) write(ctx context.Context, within time.Duration, ended bool) error {
	ctx, cancel := context.WithTimeout(ctx, within)
	defer cancel()
	if err := p.shareLosses(ctx); err != nil {
		return err
	}
	s := p.Snapshot()
	s.Ended = ended
	timeless := s
	timeless.Seen = time.Time{}
	state := encode(timeless)
	if bytes.Equal(state, p.written) && time.Since(p.at) < heartbeat {
		return nil
	}
	if err := p.notes.SetNotes(ctx, map[string][]byte{processNotes + s.ID: encode(s)}); err != nil {
		return err
	}
	first := p.written == nil
	p.written = state
	p.at = time.Now()
	if first || ended {
		return prune(ctx, p.notes)
	}
	return nil
}

// shareLosses writes the new losses, and forgets those that were acknowledged.
func (p *publisher) shareLosses(ctx context.Context) error {
	var held []heldLoss
	p.locked(func() { held = slices.Clone(p.losses) })
	if len(held) == 0 {
		return nil
	}
	stored, err := p.notes.Notes(ctx, lossNotes)
	if err != nil {
		return err
	}
	fresh := map[string][]byte{}
	for _, l := range held {
		if !l.published {
			fresh[lossNotes+l.ID] = encode(l.Loss)
		}
	}
	if len(fresh) > 0 {
		if err := p.notes.SetNotes(ctx, fresh); err != nil {
			return err
		}
	}
	p.locked(func() {
		p.losses = slices.DeleteFunc(p.losses, func(l heldLoss) bool { return l.published && stored[lossNotes+l.ID] == nil })
		for i, l := range p.losses {
			p.losses[i].published = l.published || fresh[lossNotes+l.ID] != nil
		}
	})
	return nil
}

func encode[T Snapshot | Loss](value T) []byte {
	text, _ := json.Marshal(value) //nolint:errchkjson // strings, numbers and the times of logs always encode
	return text
}
