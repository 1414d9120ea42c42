package storetest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

func init() {
	tests["catalog"] = catalogIsKept
	tests["shelves"] = shelvesAreKept
}

func catalogIsKept(s suite) {
	entry := func(id, source, value string) store.CatalogEntry {
		return store.CatalogEntry{Document: store.Document{Repository: "main", ID: id}, Source: source, Value: []byte(value)}
	}
	put := func(entries ...store.CatalogEntry) int64 {
		s.check(s.store.PutCatalog(s.Context(), entries))
		version, err := s.open().CatalogVersion(s.Context())
		s.check(err)
		return version
	}
	elsewhere := entry("1", "csv", "f")
	elsewhere.Document.Repository = "second"
	first := put(entry("2", "xoai", "a"), entry("1", "xoai", "b"), entry("1", "csv", "c"), elsewhere)
	second := put(entry("1", "xoai", "d"), entry("ü", "csv", "e"))
	for after, want := range map[int64]map[string]int64{0: {"main": second, "second": first}, first: {"main": second}, second: {}} {
		got, err := s.store.CatalogVersions(s.Context(), after)
		if err != nil || !maps.Equal(got, want) {
			s.Errorf("the versions after %d: got %v and %v, want %v", after, got, err, want)
		}
	}
	for want, q := range map[string]store.CatalogQuery{
		"1/csv=c 1/xoai=d 2/xoai=a ü/csv=e 1/csv=f": {},
		"1/csv=c 1/xoai=d ü/csv=e":                  {After: first},
		"":                                          {After: second},
		"1/csv=f":                                   {Repository: "second"},
		"2/xoai=a ü/csv=e":                          {Documents: []store.Document{{Repository: "main", ID: "ü"}, {Repository: "main", ID: "2"}, {Repository: "other", ID: "1"}}},
	} {
		var got []string
		s.check(s.store.Catalog(s.Context(), q, func(e store.CatalogEntry) error {
			got = append(got, fmt.Sprintf("%s/%s=%s", e.Document.ID, e.Source, e.Value))
			return nil
		}))
		if strings.Join(got, " ") != want {
			s.Errorf("%+v: got %v, want %s", q, got, want)
		}
	}
}

func shelvesAreKept(s suite) {
	put := func(version int64, repository, name, value string) {
		s.check(s.store.PutShelves(s.Context(), version, []store.ShelfPart{{Repository: repository, Name: name, Value: []byte(value)}}))
	}
	expect := func(want string) {
		var got []string
		s.check(s.open().Shelves(s.Context(), "a", []string{"main", "", "unknown"}, func(p store.ShelfPart) error {
			got = append(got, fmt.Sprintf("%s=%s", p.Repository, p.Value))
			return nil
		}))
		slices.Sort(got)
		if strings.Join(got, " ") != want {
			s.Errorf("got %q, want %q", got, want)
		}
	}
	put(1, "main", "a", "old")
	put(3, "main", "a", "new\x00\xff")
	put(2, "main", "a", "late")
	put(3, "main", "b", "another part")
	put(3, "second", "a", "not asked for")
	put(3, "", "a", "all")
	expect("=all main=new\x00\xff")
	s.check(s.store.DropCatalog(s.Context(), "main"))
	expect("=all")
}
