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
	g := newGroupSums()
	s.Directory.eachOutlined(byRepository(slices.Clone(a.Documents)), g.add)
	return g.groups()
}

type groupSums struct {
	kinds        sums[catalog.Kind]
	repositories sums[string]
}

func newGroupSums() groupSums { return groupSums{sums[catalog.Kind]{}, sums[string]{}} }

func (s groupSums) add(row outlined) {
	var kind catalog.Kind
	if row.index >= 0 {
		kind = row.outline.Kind(row.index)
	}
	s.kinds.add(kind, row.Figures)
	s.repositories.add(row.Document.Repository, row.Figures)
}

func (s groupSums) groups() *Groups {
	types, years := sums[string]{}, sums[string]{}
	for kind, f := range s.kinds {
		// The copies let an answer keep the names without keeping an outline.
		types.add(strings.Clone(kind.Type), *f)
		years.add(strings.Clone(kind.Year), *f)
	}
	g := &Groups{Types: rankAll(foldCase(types)), Repositories: rankAll(s.repositories), Years: rankAll(years)}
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
