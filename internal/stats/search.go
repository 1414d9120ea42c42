package stats

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/footfall-stats/footfall/internal/store"
)

// maxWords bounds the cost of a search.
const maxWords = 12

var plainLetters = strings.NewReplacer("ß", "ss", "ø", "o", "ł", "l", "đ", "d", "æ", "ae", "œ", "oe", "ı", "i", "ς", "σ")

// fold drops case and accents.
func fold(s string) string {
	return plainLetters.Replace(strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(s)))
}

func (d *Directory) indexTexts() (texts []string) {
	for _, document := range d.Documents() {
		fields := append([]string{document.ID, document.Title}, document.Identifiers...)
		for _, a := range document.Authors {
			fields = append(fields, a.Name, a.ORCID)
		}
		texts = append(texts, fold(strings.Join(fields, " ")))
	}
	return texts
}

// Found is the result of a search, as rankings. Entries without requests come last.
type Found struct {
	Documents []DocumentFigures
	Authors   []AuthorFigures
}

// Search finds the documents and authors that have every word of a text in their
// title, names or ids. A DOI, URN, handle or OAI identifier finds just its documents.
func (s *State) Search(ctx context.Context, q Question, text string) (found Found, err error) {
	overview, err := s.Overview(ctx, q)
	words := strings.FieldsFunc(fold(text), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;"`, r) })
	if err != nil || len(words) == 0 {
		return found, err
	}
	matches := func(folded string) bool {
		return !slices.ContainsFunc(words[:min(len(words), maxWords)], func(word string) bool { return !strings.Contains(folded, word) })
	}
	d := s.Directory
	hits := d.Identified(text)
	exact := len(hits) > 0
	if !exact {
		for i, folded := range d.texts() {
			if matches(folded) {
				hits = append(hits, d.Documents()[i])
			}
		}
		found.Authors = d.searchAuthors(overview, text, matches)
	}
	unread := map[store.Document]bool{}
	for _, hit := range hits {
		unread[hit.Ref()] = q.Repository == "" || q.Repository == hit.Repository
	}
	for _, row := range overview.Documents {
		if name := row.Document; unread[name] || !exact && d.Get(name.Repository, name.ID) == nil && matches(fold(name.ID)) {
			found.Documents = append(found.Documents, row)
			unread[name] = false
		}
	}
	for _, hit := range hits {
		if unread[hit.Ref()] && d.Vouches(hit.Ref()) {
			found.Documents = append(found.Documents, DocumentFigures{Document: hit.Ref()})
		}
	}
	return found, nil
}

func (d *Directory) searchAuthors(overview *Answer, text string, matches func(string) bool) (found []AuthorFigures) {
	p := d.people()
	named := d.Author(strings.TrimSpace(text))
	unread := map[string]bool{}
	for i, author := range p.all {
		if author == named || matches(p.texts[i]) {
			unread[author.ID] = true
		}
	}
	for _, row := range overview.Authors {
		if unread[row.Author.ID] {
			found = append(found, row)
			unread[row.Author.ID] = false
		}
	}
	for _, author := range p.all {
		if unread[author.ID] {
			found = append(found, AuthorFigures{Author: author})
		}
	}
	return found
}
