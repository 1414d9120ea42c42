package stats

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

// PathID returns the id that a URL gives. An id that browsers or proxies would rewrite
// in a path travels in the parameter id, and the path holds "-" in its place.
func PathID(inPath string, parameters url.Values) string {
	if inPath != "-" {
		return inPath
	}
	return cmp.Or(parameters.Get("id"), inPath)
}

// Match holds the documents that a URL names. There are several if they share an identifier.
type Match struct {
	Documents []store.Document
	// Indirect is set if the URL is not the document's own: it gives an identifier or the
	// repository's earlier name, or has a stray slash at its end.
	Indirect bool
	// Text is the part of the URL to search for, or to quote in a message.
	Text string
}

// FindDocuments is the one way from the REPOSITORY/ID of a URL to documents, for pages,
// embeds, badges and the API. The id is empty if the URL has only one segment.
// The first of these readings that fits is taken:
//
//   - a document's id, with or without the slash that starts it;
//   - the whole text as a DOI, URN, handle or OAI identifier;
//   - a document's id with a stray slash at its end;
//   - the id as an identifier of a document in that repository.
func (s *State) FindDocuments(ctx context.Context, repository, id string) (Match, error) {
	whole := strings.TrimSuffix(repository+"/"+id, "/")
	current := s.Repository(repository)
	found, err := s.withID(ctx, current, id)
	if err != nil || len(found) > 0 {
		return Match{Documents: found, Indirect: current != repository, Text: whole}, err
	}
	for _, text := range [...]string{repository + "/" + id, whole} {
		found, err = s.known(ctx, s.Directory.Identified(text)...)
		if err != nil || len(found) > 0 {
			return Match{Documents: found, Indirect: true, Text: text}, err
		}
	}
	if trimmed, ok := strings.CutSuffix(id, "/"); ok {
		found, err = s.withID(ctx, current, trimmed)
		if err != nil || len(found) > 0 {
			return Match{Documents: found, Indirect: true, Text: whole}, err
		}
	}
	found = slices.DeleteFunc(s.Directory.Identified(id), func(d store.Document) bool { return d.Repository != current })
	found, err = s.known(ctx, found...)
	if err != nil || len(found) > 0 {
		return Match{Documents: found, Indirect: true, Text: id}, err
	}
	return Match{Text: whole}, nil
}

// Repository returns today's name of the repository that a URL names.
func (s *Source) Repository(name string) string { return s.names().Current(name) }

// withID returns the one document with an id, or none. The ids of a generic site start
// with a slash, which people and proxies drop.
func (s *State) withID(ctx context.Context, repository, id string) ([]store.Document, error) {
	if repository == "" || id == "" {
		return nil, nil
	}
	for _, id := range [...]string{id, "/" + id} {
		document := store.Document{Repository: repository, ID: id}
		if held := s.Directory.Get(repository, id); held != nil {
			document = held.Ref()
		}
		found, err := s.known(ctx, document)
		if err != nil || len(found) > 0 {
			return found, err
		}
	}
	return nil, nil
}

// known returns those of some documents that may be shown in public.
func (s *State) known(ctx context.Context, documents ...store.Document) (found []store.Document, err error) {
	for _, document := range documents {
		known, err := s.knows(ctx, document)
		if err != nil {
			return nil, fmt.Errorf("looking for a document: %w", err)
		}
		if known {
			found = append(found, document)
		}
	}
	return found, nil
}

// knows reports whether the catalog or the earlier figures vouch for a document, or a request was ever answered with it.
func (s *State) knows(ctx context.Context, document store.Document) (bool, error) {
	if s.Directory.Vouches(document) || s.earlier.Has(document) {
		return true, nil
	}
	// The total is cheap and cached, but misses requests that the default standard leaves out.
	allTime := Question{Standard: counter.Default()}
	total, err := s.Total(ctx, allTime, document)
	if err != nil {
		return false, err
	}
	if total != (counter.Figures{}) {
		return true, nil
	}
	detail, err := s.Detail(ctx, allTime, document)
	if err != nil {
		return false, err
	}
	return len(detail.Verdicts) > 0, nil
}
