package stats

import (
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// authorSums adds figures up by person.
type authorSums struct {
	rows  []AuthorFigures
	byKey map[string]int
}

// rowOf returns the index of a person's row.
func (s *authorSums) rowOf(c *catalog.Credit) int {
	i, known := s.byKey[c.Key()]
	if !known {
		i = len(s.rows)
		s.rows = append(s.rows, AuthorFigures{key: strings.Clone(c.Key()), id: strings.Clone(idOf(c))})
		s.byKey[s.rows[i].key] = i
	}
	return i
}

// authorRanking sums documents' shares in their works by author.
type authorRanking struct {
	authorSums
	directory *Directory
	toShares  sums[store.Document]
	works     sums[*catalog.Work] // those with several copies, whose authors are found at the end

	outline     *outline // of the last document
	rowOfCredit []int    // for that outline: an index plus one, or 0 where it is not known yet
	credited    []int    // the rows of the last document's authors
}

func newAuthorRanking(d *Directory, toShares sums[store.Document]) *authorRanking {
	return &authorRanking{authorSums: authorSums{byKey: map[string]int{}}, directory: d, toShares: toShares, works: sums[*catalog.Work]{}}
}

func (r *authorRanking) add(row outlined) {
	share := shareOf(*row.DocumentFigures, r.toShares)
	if work := r.directory.Work(row.Document); work != nil {
		r.works.add(work, share)
		return
	}
	if row.index < 0 || row.outline.IDs[row.index] != row.Document.ID {
		return
	}
	if row.outline != r.outline {
		r.outline = row.outline
		r.rowOfCredit = make([]int, len(r.outline.Credits))
	}
	r.credited = r.credited[:0]
	for _, i := range r.outline.CreditsOf(row.index) {
		if r.rowOfCredit[i] == 0 {
			c := r.directory.identify(r.outline.Credits[i], nil)
			r.rowOfCredit[i] = r.rowOf(&c) + 1
		}
		r.credited = append(r.credited, r.rowOfCredit[i]-1)
	}
	slices.Sort(r.credited)
	for _, i := range slices.Compact(r.credited) {
		r.rows[i].Add(share)
	}
}

func (r *authorRanking) ranked() []AuthorFigures {
	r.addWorks()
	slices.SortFunc(r.rows, func(a, b AuthorFigures) int {
		if order := byUse(&a.Figures, &b.Figures); order != 0 {
			return order
		}
		return strings.Compare(a.id, b.id)
	})
	return r.rows
}

// addWorks reads the credits of the works' copies one repository after the other.
func (r *authorRanking) addWorks() {
	d := r.directory
	works := slices.DeleteFunc(slices.Clone(d.Works()), func(w *catalog.Work) bool { return r.works[w] == nil })
	var copies []store.Document
	for _, w := range works {
		copies = append(copies, w.Copies...)
	}
	slices.SortFunc(copies, store.Document.Compare)
	own := make(map[store.Document][]catalog.Credit, len(copies))
	for _, c := range copies {
		own[c] = d.ownCredits(c)
	}
	for _, w := range works {
		for _, c := range d.workCredits(w.Copies, func(c store.Document) []catalog.Credit { return own[c] }) {
			i := r.rowOf(&c)
			r.rows[i].Add(*r.works[w])
		}
	}
}
