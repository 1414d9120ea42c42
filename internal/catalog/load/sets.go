package load

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
)

// setNotes hold the names of a repository's sets, which may come before or after its records.
const setNotes = "catalog/sets/"

func (r *run) loadSetNames(ctx context.Context) error {
	notes, err := r.Store.Notes(ctx, setNotes)
	r.setNames = map[string]map[string]string{}
	for note, value := range notes {
		names := map[string]string{}
		if err := json.Unmarshal(value, &names); err != nil {
			return fmt.Errorf("the store's note %s is damaged: %w", note, err)
		}
		r.setNames[strings.TrimPrefix(note, setNotes)] = names
	}
	return err
}

func (r *run) nameSets(d *catalog.Document) (changed bool) {
	for i, c := range d.Collections {
		d.Collections[i].Name = cmp.Or(r.setNames[d.Repository][c.ID], c.Name)
		changed = changed || d.Collections[i] != c
	}
	return changed
}

// storeSetNames takes the names of sets. It gives them to the stored documents too,
// since no record changes when its set is renamed.
func (r *run) storeSetNames(ctx context.Context, repository string, sets []oaiclient.Set) error {
	if r.setNames[repository] == nil {
		r.setNames[repository] = map[string]string{}
	}
	names, news := r.setNames[repository], false
	for _, set := range sets {
		if id, name := cleanText(set.Spec), cleanText(set.Name); name != "" && names[id] != name {
			names[id], news = name, true
		}
	}
	if !news {
		return nil
	}
	if err := r.flush(ctx); err != nil {
		return err
	}
	err := r.entries(ctx, store.CatalogQuery{}, func(source string, d catalog.Document) {
		if d.Repository == repository && r.nameSets(&d) {
			r.records[source] = append(r.records[source], d)
		}
	})
	if err != nil {
		return err
	}
	if err := r.flush(ctx); err != nil {
		return err
	}
	return r.note(ctx, setNotes+repository, marshal(names))
}

func (r *run) note(ctx context.Context, name string, value []byte) error {
	return r.Store.SetNotes(ctx, map[string][]byte{name: value})
}

// marshal writes JSON of the types for which that cannot fail.
func marshal[T map[string]string | listState](value T) []byte {
	text, _ := json.Marshal(value)
	return text
}
