package feed

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

const repositoryNotes = "harvest/repository/"

// HarvestedRepository says what a name stands for at a provider.
type HarvestedRepository struct {
	Source string `json:"source"`
	// Part is the source's own name for it: a set, or the host of its site.
	Part string `json:"part"`
	// Given is the operator's name for the source when this name was chosen, or empty.
	Given string `json:"given,omitempty"`
	URL   string `json:"url,omitempty"` // the repository's own
}

// HarvestedRepositories returns the harvested repositories by name.
func HarvestedRepositories(ctx context.Context, s store.Notes) (map[string]HarvestedRepository, error) {
	notes, err := s.Notes(ctx, repositoryNotes)
	repositories := make(map[string]HarvestedRepository, len(notes))
	for note, text := range notes {
		var r HarvestedRepository
		if err := json.Unmarshal(text, &r); err != nil {
			return nil, fmt.Errorf("the store's note %s is damaged: %w", note, err)
		}
		repositories[strings.TrimPrefix(note, repositoryNotes)] = r
	}
	return repositories, err
}

// Save gives the repository a name.
func (r HarvestedRepository) Save(ctx context.Context, s store.Notes, name string) error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return s.SetNotes(ctx, map[string][]byte{repositoryNotes + name: text})
}
