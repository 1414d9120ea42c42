package stats

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// maxWords bounds the cost of a search.
const maxWords = 12

// Found is the result of a search, as rankings. Entries without requests come last.
type Found struct {
	Documents []DocumentFigures
	Authors   []AuthorFigures
}

// Search finds the documents and authors that have every word of a text in their
// title, names or ids. A DOI, URN, handle or OAI identifier finds just its documents.
func (s *State) Search(ctx context.Context, q Question, text string) (found Found, err error) {
	overview, err := s.Overview(ctx, q)
	words := strings.FieldsFunc(catalog.Fold(text), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;"`, r) })
	if err != nil || len(words) == 0 {
		return found, err
	}
	words = words[:min(len(words), maxWords)]
	d := s.Directory
	hits := d.Identified(text)
	listed := map[store.Document]bool{}
	if len(hits) == 0 {
		all := d.Search(words)
		for _, in := range all {
			for _, id := range in.Documents {
				hits = append(hits, store.Document{Repository: in.Repository, ID: id})
			}
		}
		found.Authors = d.searchAuthors(overview, text, all)
		listed = d.unlistedWith(words, overview.Documents)
	}
	for _, hit := range hits {
		listed[hit] = q.Repository == "" || q.Repository == hit.Repository
	}
	for _, row := range overview.Documents {
		if listed[row.Document] {
			found.Documents = append(found.Documents, row)
			listed[row.Document] = false
		}
	}
	for _, hit := range hits {
		if listed[hit] && d.Vouches(hit) {
			found.Documents = append(found.Documents, DocumentFigures{Document: hit})
		}
	}
	return found, d.Err()
}

// unlistedWith finds among some documents those that the catalog lacks, and whose ids have all words.
func (d *Directory) unlistedWith(words []string, documents []DocumentFigures) map[store.Document]bool {
	var matching []DocumentFigures
	for i := range documents {
		id := catalog.Fold(documents[i].Document.ID)
		if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(id, word) }) {
			matching = append(matching, documents[i])
		}
	}
	found := map[store.Document]bool{}
	d.eachOutlined(byRepository(matching), func(row outlined) {
		if row.index < 0 {
			found[row.Document] = true
		}
	})
	return found
}

// byRepository sorts some documents so that those of a repository stand together.
func byRepository(documents []DocumentFigures) []DocumentFigures {
	slices.SortFunc(documents, func(a, b DocumentFigures) int { return strings.Compare(a.Document.Repository, b.Document.Repository) })
	return documents
}

func (d *Directory) searchAuthors(overview *Answer, text string, hits []catalog.Hits) (found []AuthorFigures) {
	people := authorSums{byKey: map[string]int{}}
	for _, in := range hits {
		if in.Credits == nil {
			continue
		}
		o := d.outline(in.Repository)
		wanted := make([]bool, len(o.Credits))
		x := o.mentions()
		for _, key := range in.Credits {
			for _, credit := range x.credits[key] {
				wanted[credit] = wanted[credit] || o.Credits[credit].Key() == key
			}
		}
		for credit, c := range o.Credits {
			for i := 0; wanted[credit] && i < len(x.places[credit]); i++ {
				m := d.newMention(c, o.ref(int(x.places[credit][i].document)), 0)
				people.rowOf(&m.Credit)
			}
		}
	}
	if named := d.Author(strings.TrimSpace(text)); named != nil {
		people.rowOf(&catalog.Credit{Author: named.Author, NameKey: catalog.NameKey(named.Name), Spelling: named.Name})
	}
	read := make([]bool, len(people.rows))
	for _, row := range overview.Authors {
		if i, wanted := people.byKey[row.key]; wanted {
			found = append(found, row)
			read[i] = true
		}
	}
	for i, row := range people.rows {
		if !read[i] {
			found = append(found, row)
		}
	}
	return found
}
