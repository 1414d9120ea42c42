package stats

import (
	"cmp"
	"slices"
	"strings"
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
	return s.Directory.group(a.Documents)
}

func (d *Directory) group(documents []DocumentFigures) *Groups {
	types, years, repositories := sums[string]{}, sums[string]{}, sums[string]{}
	for _, each := range documents {
		var kind, year string
		if entry := d.Get(each.Document.Repository, each.Document.ID); entry != nil {
			kind = entry.Type
			year = entry.Date[:min(len("2006"), len(entry.Date))]
		}
		types.add(kind, each.Figures)
		years.add(year, each.Figures)
		repositories.add(each.Document.Repository, each.Figures)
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
