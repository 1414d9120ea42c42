package storetest

import (
	"fmt"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

func init() { tests["catalog"] = catalogIsKept }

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
