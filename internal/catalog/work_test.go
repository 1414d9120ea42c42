package catalog

import (
	"strings"
	"testing"
)

// Each document is a letter for its repository, its id, and its identifiers.
func TestWorks(t *testing.T) {
	for _, c := range []struct{ name, documents, want string }{
		{"other spellings of a DOI", "a1 10.1000/X; b1 https://dx.doi.org/10.1000%2Fx; c1 hdl:10.1000/x; d1 10.1000/xy", "a1 b1 c1"},
		{"a chain of identifiers", "a1 10.1000/x; b1 hdl:1/2; c1 hdl:1/2 URN:NBN:de:1; d1 urn:nbn:de:1 10.1000/x", "a1 b1 c1 d1"},
		{"two works stay apart", "a1 10.1000/x; a2 10.1000/y; b1 10.1000/y; b2 10.1000/x", "a1 b2; a2 b1"},
		{"versions in one repository", "a1 10.1000/x; a2 10.1000/x; a3 10.1000/x", "a1 a2 a3"},
		{"many repositories", "a1 10.1000/x; b1 10.1000/x; c1 10.1000/x; d1 10.1000/x; e1 10.1000/x", "a1 b1 c1 d1 e1"},
		{"a book's DOI on its chapters", "a1 10.1000/b; a2 10.1000/b; a3 10.1000/b; a4 10.1000/b; b1 10.1000/b", ""},
		{"a chapter's own DOI still joins", "a1 10.1000/b 10.1000/c; a2 10.1000/b; a3 10.1000/b; a4 10.1000/b; b1 10.1000/b 10.1000/c", "a1 b1"},
		{"one identifier twice in a record", "a1 10.1000/x doi:10.1000/X", ""},
		{"the handle prefix that DSpace ships with", "a1 hdl:123456789/1; b1 hdl:123456789/1", ""},
	} {
		s := open(t)
		for text := range strings.SplitSeq(c.documents, "; ") {
			fields := strings.Fields(text)
			d := Document{Repository: text[:1], ID: fields[0]}
			for _, form := range fields[1:] {
				identifier, ok := Identifier(form)
				if !ok {
					t.Fatalf("%s is no identifier", form)
				}
				d.Identifiers = append(d.Identifiers, identifier)
			}
			s.put("csv", d)
		}
		for _, catalog := range []*Catalog{s.Catalog, s.onDisk} {
			var works []string
			for _, work := range catalog.Works() {
				var ids []string
				for _, d := range work.Copies {
					if ids = append(ids, d.ID); catalog.Work(d) != work {
						t.Errorf("%s: %s does not lead to its work", c.name, d.ID)
					}
				}
				works = append(works, strings.Join(ids, " "))
			}
			if got := strings.Join(works, "; "); got != c.want {
				t.Errorf("%s: got %q, want %q", c.name, got, c.want)
			}
		}
	}
}
