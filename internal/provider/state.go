package provider

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
)

const stateNotes = "harvest/state/"

// state is the note on one URL.
type state struct {
	oaiclient.State
	// Source is the ID under which the store keeps this source's records and repositories.
	Source string `json:"source"`
	Server string `json:"server,omitempty"` // the ID of a Footfall
	Domain string `json:"domain,omitempty"`
	Format string `json:"format"`
	Given  string `json:"given,omitempty"` // the operator's name for it
	Part   string `json:"part"`            // in the monitor
}

func loadState(ctx context.Context, notes store.Notes, key string) (s state, err error) {
	held, err := notes.Notes(ctx, stateNotes+key)
	if text := held[stateNotes+key]; text != nil && json.Unmarshal(text, &s) != nil {
		return s, fmt.Errorf("the store's note %s is damaged", stateNotes+key)
	}
	return s, err
}

func (s state) save(ctx context.Context, notes store.Notes, key string) error {
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return notes.SetNotes(ctx, map[string][]byte{stateNotes + key: text})
}

// knownParts returns the monitor's parts of the sources that have ever answered.
func knownParts(ctx context.Context, notes store.Notes) (map[string]bool, error) {
	held, err := notes.Notes(ctx, stateNotes)
	parts := map[string]bool{}
	for _, text := range held {
		var s state
		if json.Unmarshal(text, &s) == nil {
			parts[s.Part] = true
		}
	}
	return parts, err
}
