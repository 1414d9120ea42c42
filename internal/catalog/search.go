package catalog

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/footfall-stats/footfall/internal/store"
)

var plainLetters = strings.NewReplacer("ß", "ss", "ø", "o", "ł", "l", "đ", "d", "æ", "ae", "œ", "oe", "ı", "i", "ς", "σ")

// Fold drops case and accents.
func Fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(s)
	}
	return plainLetters.Replace(strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(s)))
}

// writeTexts writes the number of documents, the id and folded text of each, and then the key and folded text of each credit.
func writeTexts(entries []*entry, credits []Credit) []byte {
	w := tableWriter{records: appendNumber(nil, len(entries))}
	var fields []string
	for _, e := range entries {
		fields = append(append(fields[:0], e.ID, e.Title), e.Identifiers...)
		for _, a := range e.Authors {
			fields = append(fields, a.Name, a.ORCID)
		}
		w.records = appendStrings(w.records, e.ID, Fold(strings.Join(fields, " ")))
	}
	for _, c := range credits {
		w.records = appendStrings(w.records, c.Key(), Fold(c.Name+" "+c.ORCID+" "+c.DAI))
	}
	return w.finish(hashWidth)
}

// Hits is what a search finds in one repository.
type Hits struct {
	Repository string
	Documents  []string // their ids, in order
	Credits    []string // their keys
}

// Search finds the documents that have all of some folded words in their id, title,
// identifiers or authors, and the credits that have them. The repositories come in order.
func (c *Catalog) Search(words []string) (found []Hits) {
	var wanted [][]byte
	for _, word := range words {
		wanted = append(wanted, []byte(word))
	}
	c.fetchAll(textsPart)
	for _, s := range c.sorted {
		r := store.NewDecoder(c.records(s, textsPart))
		hits := Hits{Repository: s.repository}
		for documents := int(r.Uint()); r.More(); documents-- {
			name := r.Bytes()
			text := r.Bytes()
			switch {
			case slices.ContainsFunc(wanted, func(word []byte) bool { return !bytes.Contains(text, word) }):
			case documents > 0:
				hits.Documents = append(hits.Documents, string(name))
			default:
				hits.Credits = append(hits.Credits, string(name))
			}
		}
		c.noteFailure(r.Err())
		if hits.Documents != nil || hits.Credits != nil {
			found = append(found, hits)
		}
	}
	return found
}
