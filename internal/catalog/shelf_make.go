package catalog

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// makeShelves makes a shelf for each repository from its entries, and holds only one's entries at a time.
// With inOneQuery it reads the whole catalog, which is quicker if most repositories are wanted.
func (src *source) makeShelves(ctx context.Context, repositories []string, inOneQuery bool) ([]*shelf, error) {
	made := map[string]*shelf{}
	var queries []store.CatalogQuery
	for _, name := range repositories {
		made[name] = nil
		queries = append(queries, store.CatalogQuery{Repository: name})
	}
	if inOneQuery {
		queries = []store.CatalogQuery{{}}
	}
	var current string
	sources := map[string][]store.CatalogEntry{} // of the current repository, by folded id
	endShelf := func() (err error) {
		if len(sources) > 0 {
			made[current], err = src.mergeShelf(current, sources)
		}
		return err
	}
	add := func(e store.CatalogEntry) error {
		if _, wanted := made[e.Document.Repository]; !wanted {
			return nil
		}
		if e.Document.Repository != current {
			if err := endShelf(); err != nil {
				return err
			}
			current = e.Document.Repository
		}
		e.Document.Repository = current // All entries share one copy of the name.
		id := foldID(e.Document.ID)
		sources[id] = append(sources[id], e)
		return nil
	}
	for _, q := range queries {
		if err := src.store.Catalog(ctx, q, add); err != nil {
			return nil, err
		}
	}
	err := endShelf()
	shelves := make([]*shelf, len(repositories))
	for i, name := range repositories {
		shelves[i] = made[name]
		if shelves[i] == nil && err == nil { // Its catalog has just been removed.
			shelves[i], err = src.newShelf(name, nil)
		}
	}
	return shelves, err
}

// mergeShelf empties sources as it goes.
func (src *source) mergeShelf(repository string, sources map[string][]store.CatalogEntry) (*shelf, error) {
	entries := make([]*entry, 0, len(sources))
	for id, parts := range sources {
		e, err := mergeSources(parts)
		if err != nil {
			return nil, err
		}
		entries = append(entries, e)
		delete(sources, id)
	}
	return src.newShelf(repository, entries)
}

// newShelf takes all entries of a repository, in any order.
func (src *source) newShelf(repository string, entries []*entry) (*shelf, error) {
	slices.SortFunc(entries, func(a, b *entry) int { return strings.Compare(a.ID, b.ID) })
	s := &shelf{}
	s.repository = repository
	var tables [partCount][]byte
	tables[documentsPart], s.conflicts = writeDocuments(entries)
	if int64(len(tables[documentsPart])) > math.MaxUint32 {
		return nil, fmt.Errorf("the catalog of %s has more than 4 GiB. Split it into several repositories", repository)
	}
	for _, e := range entries {
		s.count(e)
	}
	entries = slices.DeleteFunc(entries, func(e *entry) bool { return e.NotDocument })
	outline := newOutline(entries)
	tables[identifiersPart], s.links = writeIdentifiers(entries, outline.Credits)
	tables[outlinePart] = outline.write()
	tables[authorsPart] = writeAuthors(outline.Credits)
	tables[textsPart] = writeTexts(entries, outline.Credits)
	s.host = landingHost(entries)
	s.content = xxh3.HashSeed(tables[documentsPart], xxh3.HashStringSeed(repository, shelfFormat))
	for p := range partCount {
		s.tables[p].Store(newTable(tables[p], s.content, &src.space, p))
	}
	s.unsaved.Store(true)
	return s, nil
}

func (s *summary) count(e *entry) {
	s.digest += e.digest
	if e.NotDocument {
		return
	}
	s.documents++
	if e.feedOnly {
		s.digest++ // the stock depends on it
	}
	if e.Deleted {
		s.withdrawn++
	} else if !e.feedOnly {
		s.stock++
	}
}

func writeDocuments(entries []*entry) ([]byte, []Conflict) {
	var w tableWriter
	keys, aliases := claims{}, claims{}
	sets := map[string]bool{}
	for _, e := range entries {
		start := len(w.records)
		w.records = appendEntry(w.records, e)
		e.record = w.since(start)
		w.point(idNames.hash(foldID(e.ID)), e.record, noFile)
		claimKeys(e, keys, aliases)
		for _, collection := range e.Collections {
			sets[collection.ID] = sets[collection.ID] || !e.NotDocument
		}
	}
	for id, hasDocuments := range sets {
		if hasDocuments {
			w.point(setNames.hash(id), span{}, noFile)
		}
	}
	keys.write(&w, keyNames)
	aliases.write(&w, aliasNames)
	return w.finish(pointerWidth), keys.conflicts()
}

// resolvers are the hosts in a catalog's URLs that only lead to the repository.
var resolvers = []string{"doi.org", "dx.doi.org", "hdl.handle.net", "nbn-resolving.org", "nbn-resolving.de", "urn.fi", "urn.kb.se", "n2t.net", "purl.org"}

// landingHost returns the host that more than half of the documents' URLs have, or "".
func landingHost(entries []*entry) string {
	documents := map[string]int{}
	total := 0
	for _, e := range entries {
		if host := BareHost(store.ReferringSite(e.URL)); host != "" && !slices.Contains(resolvers, host) {
			documents[host]++
			total++
		}
	}
	for host, n := range documents {
		if 2*n > total {
			return host
		}
	}
	return ""
}

// PlainHost returns a site's host in lower case, without a port or a final dot.
func PlainHost(site string) string {
	host, _, _ := strings.Cut(site, ":")
	return strings.TrimSuffix(strings.ToLower(host), ".")
}

// BareHost is PlainHost without "www.".
func BareHost(site string) string { return strings.TrimPrefix(PlainHost(site), "www.") }
