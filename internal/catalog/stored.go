package catalog

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

// FeedSource is the source of what usage feeds say. They name only the documents
// that were used, so one that is known from nowhere else is not in the stock.
const FeedSource = "usage-feed"

// rank orders a document's sources, so that their order of arrival does not matter.
// A higher rank wins: the operator's table, then rich formats, then plain Dublin Core
// and the REST API, then usage feeds.
func rank(source string) int {
	switch {
	case source == FeedSource:
		return -1
	case isTable(source):
		return 2
	case strings.Contains(source, "oai_dc"), strings.Contains(source, "rest"):
		return 0
	}
	return 1
}

func isTable(source string) bool { return strings.Contains(source, "csv") }

func decode(e store.CatalogEntry) (Document, error) {
	d := Document{Repository: e.Document.Repository, ID: e.Document.ID}
	if err := json.Unmarshal(e.Value, &d); err != nil {
		return d, fmt.Errorf("the catalog's entry for %q is damaged: %w. Harvest or import it again", d.ID, err)
	}
	return d, nil
}

// mergeSources joins what the sources say of one document. If they spell its id in
// several ways, it gets the platform's own spelling.
func mergeSources(parts []store.CatalogEntry) (*entry, error) {
	slices.SortStableFunc(parts, func(a, b store.CatalogEntry) int {
		return cmp.Or(cmp.Compare(rank(a.Source), rank(b.Source)), a.Document.Compare(b.Document))
	})
	var merged Document
	var fullTexts []File
	var spellings []store.Document
	feedOnly := true
	for _, part := range parts {
		d, err := decode(part)
		if err != nil {
			return nil, err
		}
		for i, f := range d.Files {
			// A feed, and a table that gives no role, do not say what a file is for.
			if isTable(part.Source) {
				d.Files[i].Declared = f.Declared || f.Role != FullText
			} else if f.Role == FullText && part.Source != FeedSource {
				fullTexts = append(fullTexts, f)
			}
		}
		merged = Merge(merged, d)
		feedOnly = feedOnly && part.Source == FeedSource
		if !slices.Contains(spellings, part.Document) {
			spellings = append(spellings, part.Document)
		}
	}
	if len(parts) > 1 {
		merged.keepFullTexts(fullTexts)
	}
	if len(spellings) > 1 {
		merged.ID = foldID(merged.ID)
	}
	e := newEntry(merged)
	e.feedOnly = feedOnly
	if feedOnly {
		e.digest++
	}
	return e, nil
}

// Put stores what one source says about documents, in place of what it said
// before, and returns how many of them differ from that. A deleted document keeps
// what was known of it; one that was never known is not stored.
func Put(ctx context.Context, s store.Catalog, source string, documents []Document) (changed int, err error) {
	refs := make([]store.Document, len(documents))
	for i := range documents {
		refs[i] = documents[i].Ref()
	}
	held := map[store.Document][]byte{}
	known := map[store.Document]bool{}
	err = s.Catalog(ctx, store.CatalogQuery{Documents: refs}, func(e store.CatalogEntry) error {
		known[e.Document] = true
		if e.Source == source {
			held[e.Document] = e.Value
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	values := map[store.Document][]byte{}
	for _, d := range documents {
		ref := d.Ref()
		if d.Deleted && !known[ref] && d.Title == "" {
			continue
		}
		old := values[ref]
		if old == nil {
			old = held[ref]
		}
		if d.Deleted && old != nil {
			before, err := decode(store.CatalogEntry{Document: ref, Value: old})
			if err != nil {
				return 0, err
			}
			d = Merge(before, d)
		}
		values[ref], err = json.Marshal(d)
		if err != nil {
			return 0, err
		}
		known[ref] = true
	}
	var entries []store.CatalogEntry
	for ref, value := range values {
		if !bytes.Equal(value, held[ref]) {
			entries = append(entries, store.CatalogEntry{Document: ref, Source: source, Value: value})
		}
	}
	if len(entries) == 0 {
		return 0, nil
	}
	return len(entries), s.PutCatalog(ctx, entries)
}
