package catalog

import (
	"cmp"
	"slices"
	"strings"
)

// Merge joins two accounts of one document. Where both speak, the second wins.
// Neither is changed.
func Merge(a, b Document) Document {
	return Document{
		Repository:    cmp.Or(b.Repository, a.Repository),
		ID:            cmp.Or(b.ID, a.ID),
		OAIIdentifier: cmp.Or(b.OAIIdentifier, a.OAIIdentifier),
		Title:         cmp.Or(b.Title, a.Title),
		Type:          cmp.Or(b.Type, a.Type),
		Date:          cmp.Or(b.Date, a.Date),
		Publisher:     cmp.Or(b.Publisher, a.Publisher),
		URL:           cmp.Or(b.URL, a.URL),
		Venue:         mergeVenues(a.Venue, b.Venue),
		Identifiers:   union(a.Identifiers, b.Identifiers),
		Keys:          union(a.Keys, b.Keys),
		Authors:       mergeAuthors(a.Authors, b.Authors),
		Collections: join(a.Collections, b.Collections,
			func(x, y Collection) bool { return x.ID == y.ID },
			func(x, y Collection) Collection { return Collection{x.ID, cmp.Or(y.Name, x.Name)} }),
		Files:       join(a.Files, b.Files, sameFile, mergeFiles),
		Deleted:     a.Deleted || b.Deleted,
		NotDocument: a.NotDocument || b.NotDocument,
	}
}

// join merges each item of b into the first unmatched item of a that is the same, and
// appends the others. The order of a is kept.
func join[T any](a, b []T, same func(x, y T) bool, merge func(x, y T) T) []T {
	if len(a) == 0 {
		return b
	}
	joined := slices.Clone(a)
	taken := make([]bool, len(a))
next:
	for _, y := range b {
		for i, x := range a {
			if !taken[i] && same(x, y) {
				joined[i] = merge(x, y)
				taken[i] = true
				continue next
			}
		}
		joined = append(joined, y)
	}
	return joined
}

func union(a, b []string) []string {
	return join(a, b, func(x, y string) bool { return x == y }, func(x, _ string) string { return x })
}

// mergeAuthors keeps the second list, since formats spell names differently and a
// union would list authors twice. It takes over the first one's identifiers.
func mergeAuthors(a, b []Author) []Author {
	if len(a) == 0 || len(b) == 0 {
		return slices.Concat(a, b)
	}
	known := map[string]Author{}
	for _, author := range a {
		known[nameWords(author.Name)] = author
	}
	merged := slices.Clone(b)
	for i := range merged {
		m := &merged[i]
		other := known[nameWords(m.Name)]
		m.ORCID, m.DAI = cmp.Or(m.ORCID, other.ORCID), cmp.Or(m.DAI, other.DAI)
	}
	return merged
}

// nameWords is the same for "Family, Given" and "Given Family".
func nameWords(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == ' ' || r == ',' || r == '.' })
	slices.Sort(words)
	return strings.Join(words, " ")
}

// sameFile goes by keys of one type where both have them, else by name.
func sameFile(x, y File) bool {
	if sharesKey(x, y) {
		return true
	}
	keyed := false
	for _, key := range x.Keys {
		kind, _, _ := strings.Cut(key, ":")
		keyed = keyed || kind != "path" && slices.ContainsFunc(y.Keys, func(other string) bool { return strings.HasPrefix(other, kind+":") })
	}
	return !keyed && x.Name != "" && x.Name == y.Name
}

func mergeFiles(x, y File) File {
	role := cmp.Or(y.Role, x.Role)
	if y.Declared {
		role = y.Role
	}
	return File{
		Name: cmp.Or(y.Name, x.Name), MediaType: cmp.Or(y.MediaType, x.MediaType), Size: cmp.Or(y.Size, x.Size),
		Folder: cmp.Or(y.Folder, x.Folder), Role: role, Declared: x.Declared || y.Declared, Keys: union(x.Keys, y.Keys),
	}
}
