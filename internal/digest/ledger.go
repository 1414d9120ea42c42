package digest

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

const ledgerNotes = "digest/"

// state is how far a letter has come.
type state string

const (
	unsent state = ""
	// handedOver is written just before the line that ends a letter. A server drops a
	// letter without that line, so up to there a crash leaves it unsent.
	handedOver state = "handed-over"
	sent       state = "sent"
)

// ledger keeps the state of one month's letters in the store.
type ledger struct {
	notes   store.Notes
	storeID string
	month   event.Month
}

// name returns that of a letter, from which its address cannot be read.
func (l ledger) name(address, topicKey string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %s %q %s", l.storeID, l.month, strings.ToLower(address), topicKey))
	return fmt.Sprintf("%x", sum[:16])
}

func (l ledger) note(name string) string { return ledgerNotes + l.month.String() + "/" + name }

func (l ledger) get(ctx context.Context, name string) (state, error) {
	notes, err := l.notes.Notes(ctx, l.note(name))
	if err != nil {
		return unsent, fmt.Errorf("looking up which letters were sent: %w", err)
	}
	return state(notes[l.note(name)]), nil
}

func (l ledger) set(ctx context.Context, name string, s state) error {
	err := l.notes.SetNotes(ctx, map[string][]byte{l.note(name): []byte(s)})
	if err != nil {
		return fmt.Errorf("noting which letters were sent: %w", err)
	}
	return nil
}

// prune deletes the notes of old months. The month before stays, for a host whose clock is behind.
func (l ledger) prune(ctx context.Context) error {
	notes, err := l.notes.Notes(ctx, ledgerNotes)
	if err != nil {
		return fmt.Errorf("looking up which letters were sent: %w", err)
	}
	old := map[string][]byte{}
	for name := range notes {
		if name < ledgerNotes+(l.month-1).String() {
			old[name] = nil
		}
	}
	if len(old) == 0 {
		return nil
	}
	return l.notes.SetNotes(ctx, old)
}
