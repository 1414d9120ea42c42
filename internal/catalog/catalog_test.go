package catalog

import (
	"cmp"
	"fmt"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

func TestIdentifier(t *testing.T) {
	for want, forms := range map[string][]string{
		"doi:10.1000/ab<c":  {"10.1000/AB<c", " DOI: 10.1000/ab<c", "https://doi.org/10.1000%2Fab%3Cc", "http://dx.doi.org/10.1000/ab<c", "info:doi/10.1000/ab<c", "hdl:10.1000/ab<c"},
		"urn:nbn:de:0000-1": {"URN:NBN:de:0000-1", "https://nbn-resolving.org/urn:nbn:de:0000-1", "http://resolver.example/x?identifier=urn:nbn:de:0000-1"},
		"hdl:20.500.1/ab":   {"hdl:20.500.1/AB", "http://hdl.handle.net/20.500.1/ab?locatt=view", "info:hdl/20.500.1/ab"},
		"":                  {"", "10568/1", "urn:issn:1234-5678", "https://example.org/10.1000/x", "See 10.1000/x"},
	} {
		for _, form := range forms {
			if got, ok := Identifier(form); got != want || ok != (want != "") {
				t.Errorf("%q: got %q, want %q", form, got, want)
			}
		}
		if got, _ := Identifier(IdentifierURL(want)); got != want {
			t.Errorf("%q came back from its URL as %q", want, got)
		}
	}
}

type stored struct {
	*testing.T
	*sqlite.Store
	*Catalog
	// onDisk is another process's catalog, which has what the first one saves and keeps nothing in memory.
	onDisk *Catalog
}

func open(t *testing.T) *stored {
	s, err := sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return &stored{t, s, New(s, t.TempDir()), withoutMemory(New(s, t.TempDir()))}
}

func withoutMemory(c *Catalog) *Catalog {
	for p := range partCount {
		c.space.room[p].Store(0)
	}
	return c
}

func (s *stored) put(source string, d Document) int {
	d.Repository = cmp.Or(d.Repository, "main")
	changed, err := Put(s.Context(), s.Store, source, []Document{d})
	if err == nil {
		s.Catalog, err = s.Refresh(s.Context())
	}
	if err == nil {
		err = s.Save(s.Context())
	}
	if err == nil {
		s.onDisk, err = s.onDisk.Refresh(s.Context())
	}
	if err != nil {
		s.Fatal(err)
	}
	return changed
}

// Resolve also checks that the catalog on disk gives the same.
func (s *stored) Resolve(link *event.Link) Resolved {
	summary := func(c *Catalog) string {
		r := c.Resolve(link)
		return fmt.Sprintln(r.ID, r.File, r.MediaType, r.Size, r.Label, r.Document != nil, r.Work != nil, c.Digest(), c.Stock("main"))
	}
	if read, made := summary(s.onDisk), summary(s.Catalog); read != made {
		s.Errorf("%+v: the catalog on disk gives %s, but that in memory %s", link, read, made)
	}
	return s.Catalog.Resolve(link)
}

func TestSourcesMergeInAnyOrder(t *testing.T) {
	parts := map[string]Document{
		"oai_dc": {ID: "1", Title: "Plain", Date: "2020", Authors: []Author{{Name: "First Author", ORCID: "0000-0002-1825-0097"}}, Files: []File{{Name: "a.pdf"}}},
		"xoai":   {ID: "1", Title: "Rich", Authors: []Author{{Name: "Author, First"}}, Files: []File{{Name: "a.pdf", Size: 9, Keys: []string{"bitstream:u"}}}},
		"csv":    {ID: "1", Keys: []string{"item:i"}},
	}
	want := &Document{
		Repository: "main", ID: "1", Title: "Rich", Date: "2020", Keys: []string{"item:i"},
		Authors: []Author{{Name: "Author, First", ORCID: "0000-0002-1825-0097"}}, Files: parts["xoai"].Files,
	}
	for _, order := range [][]string{{"oai_dc", "xoai", "csv"}, {"csv", "xoai", "oai_dc"}} {
		s := open(t)
		for _, source := range order {
			s.put(source, parts[source])
		}
		if got := s.Get("main", "1"); !reflect.DeepEqual(got, want) {
			t.Errorf("%v: got %+v", order, got)
		}
		digest, retitled := s.Digest(), parts["csv"]
		retitled.Title = "Mended"
		if s.put("xoai", parts["xoai"]) != 0 || s.put("csv", retitled) != 1 || s.Digest() != digest || s.Get("main", "1").Title != "Mended" {
			t.Error("a new title must show, and cause no recount")
		}
		s.put("xoai", Document{ID: "1", Deleted: true})
		s.put("xoai", Document{ID: "2", Deleted: true})
		if d := s.Get("main", "1"); !d.Deleted || d.Files[0].Size != 9 || s.Stock("main") != 0 || s.Digest() == digest || s.Get("main", "2") != nil {
			t.Errorf("after deletion: %+v", d)
		}
	}
}

func TestResolve(t *testing.T) {
	s := open(t)
	s.put("xoai", Document{ID: "10/1", Keys: []string{"item:i"}, Collections: []Collection{{ID: "col_10_7"}}, Files: []File{
		{Name: "a.pdf", Size: 9, Keys: []string{"bitstream:a", "path:/files/a.pdf"}},
		{Name: "a.pdf", Size: 1, Role: Thumbnail},
		{Name: "cover.jpg", Role: Thumbnail, Keys: []string{"bitstream:t"}},
		{Name: "b.pdf", Size: 2, Keys: []string{"bitstream:b1"}},
		{Name: "b.pdf", Size: 3, Keys: []string{"bitstream:b2"}},
	}})
	for _, c := range []struct {
		kind           event.Kind
		document, file string
		want           Resolved
	}{
		{event.View, "unresolved:item:i", "", Resolved{ID: "10/1"}},
		{event.View, "unresolved:item:x", "", Resolved{ID: "unresolved:item:x"}},
		{event.View, "10/7", "", Resolved{}},
		{event.View, "10/8", "", Resolved{ID: "10/8"}},
		{event.Download, "unresolved:bitstream:a", "", Resolved{ID: "10/1", File: "a.pdf", Size: 9}},
		{event.Download, "/files/a.pdf", "/files/a.pdf", Resolved{ID: "10/1", File: "a.pdf", Size: 9}},
		{event.Download, "10/1", "1/a.pdf", Resolved{ID: "10/1", File: "1/a.pdf", Size: 9}},
		{event.Download, "10/1", "data.pdf", Resolved{ID: "10/1", File: "data.pdf"}},
		{event.Download, "10/1", "b.pdf", Resolved{ID: "10/1", File: "b.pdf"}},
		{event.Download, "unresolved:bitstream:b2", "", Resolved{ID: "10/1", File: "bitstream:b2/b.pdf", Size: 3}},
		{event.Download, "unresolved:bitstream:t", "", Resolved{}},
		{event.Download, "10/1", "cover.jpg", Resolved{}},
	} {
		got := s.Resolve(&event.Link{Repository: "main", Kind: c.kind, Document: c.document, File: c.file})
		if got.Document, got.Label = nil, 0; got != c.want {
			t.Errorf("%s %s: got %+v, want %+v", c.document, c.file, got, c.want)
		}
	}
}
