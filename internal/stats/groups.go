package stats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// Groups sums an answer's documents by what the catalog says of them. In each list a document
// is in exactly one part, whose name is empty where the catalog is silent.
type Groups struct {
	Types, Repositories []Part // rankings
	Years               []Part // of publication, the newest first
}

// Groups returns the groups of an answer's documents.
func (s *State) Groups(a *Answer) *Groups {
	if a.groups != nil {
		return a.groups
	}
	return s.Directory.group(byRepository(slices.Clone(a.Documents)))
}

func (d *Directory) group(documents []DocumentFigures) *Groups {
	types, years, repositories := sums[string]{}, sums[string]{}, sums[string]{}
	kinds := sums[catalog.Kind]{}
	d.eachOutlined(documents, func(row *DocumentFigures, o *outline, document int) {
		var kind catalog.Kind
		if document >= 0 {
			kind = o.Kind(document)
		}
		kinds.add(kind, row.Figures)
		repositories.add(row.Document.Repository, row.Figures)
	})
	for kind, f := range kinds {
		// The copies let an answer keep the names without keeping an outline.
		types.add(strings.Clone(kind.Type), *f)
		years.add(strings.Clone(kind.Year), *f)
	}
	g := &Groups{Types: rankAll(foldCase(types)), Repositories: rankAll(repositories), Years: rankAll(years)}
	slices.SortFunc(g.Years, func(a, b Part) int { return strings.Compare(b.Name, a.Name) })
	return g
}

// foldCase joins the names that differ only in letter case, under the spelling that sorts first.
func foldCase(s sums[string]) sums[string] {
	spellings := map[string]string{}
	for name := range s {
		lower := strings.ToLower(name)
		spellings[lower] = min(cmp.Or(spellings[lower], name), name)
	}
	folded := sums[string]{}
	for name, f := range s {
		folded.add(spellings[strings.ToLower(name)], *f)
	}
	return folded
}

// rankAll also keeps the parts that only robots account for, so that every column adds up.
func rankAll(s sums[string]) (parts []Part) {
	for name, f := range s {
		parts = append(parts, Part{name, *f})
	}
	slices.SortFunc(parts, func(a, b Part) int { return cmp.Or(byUse(&a.Figures, &b.Figures), strings.Compare(a.Name, b.Name)) })
	return parts
}
