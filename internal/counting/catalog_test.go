package counting_test

import (
	"context"
	"errors"
	"testing"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/dev/teststore"
	"github.com/footfall-stats/footfall/internal/store"
)

var errShelves = errors.New("the shelves cannot be read")

// failingShelves cannot give the texts for a search, and calls beforePass before each pass.
type failingShelves struct {
	store.Store
	beforePass func()
}

func (f *failingShelves) Shelves(ctx context.Context, name string, repositories []string, each func(store.ShelfPart) error) error {
	if name == "texts" {
		return errShelves
	}
	return f.Store.Shelves(ctx, name, repositories, each)
}

func (f *failingShelves) Recount(ctx context.Context, pass store.Pass) error {
	f.beforePass()
	return f.Store.Recount(ctx, pass)
}

func TestAPassWritesNothingOnceItsCatalogHasFailed(t *testing.T) {
	ctx := t.Context()
	counts := teststore.Open(t, "")
	_, err := catalog.Put(ctx, counts.Store, "csv", []catalog.Document{{Repository: "main", ID: "1"}})
	testenv.Must(t, err)
	saved, err := catalog.New(counts.Store, t.TempDir()).Refresh(ctx)
	testenv.Must(t, err)
	testenv.Must(t, saved.Save(ctx))

	failing := &failingShelves{Store: counts.Store}
	failing.beforePass = func() {
		c, err := counts.Catalog(ctx)
		testenv.Must(t, err)
		c.Search([]string{"tides"})
	}
	counts.Store = failing
	downloads := func() (n int64) {
		testenv.Must(t, counts.Store.Sums(ctx, store.Query{Standard: counter.Default()}, func(sum store.Sum) error {
			n += sum.Downloads
			return nil
		}))
		return n
	}
	const line = `198.18.0.1 - - [07/Mar/2025:10:00:00 +0000] "GET /1/1/a.pdf HTTP/1.1" 200 9 "-" "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"` + "\n"
	err = teststore.Import(ctx, counts, "eprints", testenv.Write(t, "log", line))
	if !errors.Is(err, errShelves) || downloads() != 0 {
		t.Errorf("the pass gives %v and %d downloads", err, downloads())
	}
	failing.beforePass = func() {}
	testenv.Must(t, counts.Settle(ctx))
	if downloads() != 1 {
		t.Errorf("the next pass gives %d downloads", downloads())
	}
}
