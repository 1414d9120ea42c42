package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/dev/teststore"
	"github.com/footfall-stats/footfall/internal/store"
)

// shelvedStore notes whose documents are read, and can refuse to give them.
type shelvedStore struct {
	store.Store
	sync.Mutex
	read []string
	down bool
}

func (s *shelvedStore) Catalog(context.Context, store.CatalogQuery, func(store.CatalogEntry) error) error {
	return errors.New("no page may need the entries")
}

func (s *shelvedStore) Shelves(ctx context.Context, name string, repositories []string, each func(store.ShelfPart) error) error {
	s.Lock()
	defer s.Unlock()
	if name == "documents" {
		if s.down {
			return errors.New("the store is down")
		}
		s.read = append(s.read, repositories...)
	}
	return s.Store.Shelves(ctx, name, repositories, each)
}

// providerSite is served by a new process. It has three catalogs, and a simulated download in that of main.
func providerSite(t *testing.T) (http.Handler, *shelvedStore) {
	counts := teststore.Open(t, "")
	var documents []catalog.Document
	for _, name := range []string{"main", "north", "south"} {
		documents = append(documents, catalog.Document{Repository: name, ID: "1", Title: "Tides of " + name, Authors: []catalog.Author{{Name: "Author, A."}}})
	}
	_, err := catalog.Put(t.Context(), counts.Store, "csv", documents)
	testenv.Must(t, err)
	const line = `198.18.0.1 - - [07/Mar/2025:10:00:00 +0000] "GET /1/1/a.pdf HTTP/1.1" 200 9 "-" "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"` + "\n"
	testenv.Must(t, teststore.Import(t.Context(), counts, "eprints", testenv.Write(t, "log", line)))
	watched := &shelvedStore{Store: counts.Store}
	site, err := NewSite(t.Context(), &counting.Counts{Dir: counts.Dir, Settings: counts.Settings, Zone: counts.Zone, Store: watched}, nil, nil, nil)
	testenv.Must(t, err)
	return site, watched
}

func TestAPageReadsOnlyTheDocumentsOfTheRepositoriesThatItShows(t *testing.T) {
	site, watched := providerSite(t)
	for path, want := range map[string]string{"/": "main", "/documents/north/1": "north"} {
		if got := shown(t, site, path, `Tides of (\w+)`); got != want {
			t.Errorf("%s shows %q, want %q", path, got, want)
		}
	}
	if got := shown(t, site, "/", `(3 documents)`); got != "3 documents" {
		t.Errorf("the author's works in all repositories: %s", got)
	}
	watched.Lock()
	defer watched.Unlock()
	if got := fmt.Sprint(slices.Sorted(slices.Values(watched.read))); got != "[main north]" {
		t.Errorf("the documents of %s were read", got)
	}
}

func TestAFailedCatalogNeverShowsADocumentAsUnknown(t *testing.T) {
	site, watched := providerSite(t)
	paths := []string{"/", "/?list=documents&format=csv", "/documents/main/1", "/documents/north/1", "/api/v1/documents", "/api/v1/documents/main/1", "/works/main/1"}
	setDown := func(down bool) {
		watched.Lock()
		defer watched.Unlock()
		watched.down = down
	}
	setDown(true)
	for _, path := range paths {
		w := httptest.NewRecorder()
		site.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil))
		if w.Code != http.StatusServiceUnavailable {
			t.Errorf("%s answers %d while the catalog cannot be read", path, w.Code)
		}
	}
	setDown(false)
	for _, path := range paths {
		if got := shown(t, site, path, `(Tides) of`); got != "Tides" {
			t.Errorf("%s afterwards: %s", path, got)
		}
	}
}
