package catalog

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

// library is a store that tells what is read from it. Its repositories a, b and c have 100 documents each.
type library struct {
	store.Store
	t       *testing.T
	read    []string
	failure error
}

func (l *library) Catalog(ctx context.Context, q store.CatalogQuery, each func(store.CatalogEntry) error) error {
	return l.Store.Catalog(ctx, q, func(e store.CatalogEntry) error {
		l.read = append(l.read, e.Document.Repository+":entries")
		return each(e)
	})
}

func (l *library) Shelves(ctx context.Context, name string, repositories []string, each func(store.ShelfPart) error) error {
	if l.failure != nil {
		return l.failure
	}
	return l.Store.Shelves(ctx, name, repositories, func(p store.ShelfPart) error {
		l.read = append(l.read, p.Repository+":"+name)
		return each(p)
	})
}

func paper(repository string, number int) Document {
	id := fmt.Sprint(number)
	return Document{
		Repository: repository, ID: id, OAIIdentifier: "oai:" + repository + ":" + id, Title: "Paper " + id, Type: "article", Date: "2026-03", Publisher: "P",
		URL: "https://" + repository + ".example/" + id, Venue: Venue{"V", "1234-5679", "0378-5955", "9783161484100"},
		Identifiers: []string{"doi:10.1000/" + repository + id}, Keys: []string{"item:" + id},
		Authors:     []Author{{"Author " + id, "0000-0002-1825-0097", "info:eu-repo/dai/nl/1"}},
		Collections: []Collection{{"set", "Set"}},
		Files:       []File{{Name: "a.pdf", MediaType: "application/pdf", Size: 9, Folder: "1/", Keys: []string{"file:" + id}}, {Role: Licence, Declared: true}},
	}
}

func newLibrary(t *testing.T) *library {
	s, err := sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	l := &library{Store: s, t: t}
	for _, repository := range []string{"a", "b", "c"} {
		var documents []Document
		for number := range 100 {
			documents = append(documents, paper(repository, number))
		}
		l.put(documents...)
	}
	l.check(l.start().Save(t.Context()))
	l.read = nil
	return l
}

func (l *library) check(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func (l *library) put(documents ...Document) {
	_, err := Put(l.t.Context(), l.Store, "xoai", documents)
	l.check(err)
}

// start returns the catalog of a new process.
func (l *library) start() *Catalog { return l.refresh(New(l, l.t.TempDir())) }

func (l *library) refresh(c *Catalog) *Catalog {
	c, err := c.Refresh(l.t.Context())
	l.check(err)
	return c
}

func (l *library) hasRead(want string) {
	l.t.Helper()
	if got := strings.Join(slices.Compact(l.read), " "); got != want {
		l.t.Errorf("read %q, want %q", got, want)
	}
	l.read = nil
}

func (l *library) gives(c *Catalog, want Document) {
	l.t.Helper()
	if got := c.Get(want.Repository, want.ID); !reflect.DeepEqual(got, &want) || c.Err() != nil {
		l.t.Errorf("got %+v and %v, want %+v", got, c.Err(), want)
	}
}

func TestOnlyWhatIsUsedOrChangedIsRead(t *testing.T) {
	l := newLibrary(t)
	c := l.start()
	if c.Size() != 300 || c.Stock("b") != 100 || fmt.Sprint(c.LandingHosts()) != "[a.example b.example c.example]" {
		t.Errorf("the summaries give %d, %d and %v", c.Size(), c.Stock("b"), c.LandingHosts())
	}
	l.hasRead(":head :links")
	l.gives(c, paper("b", 7))
	l.gives(c, paper("b", 8))
	l.hasRead("b:documents")

	retitled := paper("a", 1)
	retitled.Title = "Mended"
	l.put(retitled)
	c = l.refresh(c)
	l.gives(c, retitled)
	l.gives(c, paper("b", 9))
	l.hasRead(":head a:entries")

	l.check(c.Save(t.Context()))
	l.gives(l.start(), retitled)
	l.hasRead(":head :links a:documents")

	l.check(l.DropCatalog(t.Context(), "c"))
	c = l.refresh(c)
	if fmt.Sprint(c.Repositories()) != "[a b]" {
		t.Errorf("after a removal there are %v", c.Repositories())
	}
	l.hasRead(":head :links b:identifiers")
}

func TestMemoryIsBounded(t *testing.T) {
	l := newLibrary(t)
	const room = 50_000 // Two shelves fit, but not three.
	c := New(l, t.TempDir())
	c.space.room[documentsPart].Store(room)
	c = l.refresh(c)
	for number := range 100 {
		for _, repository := range c.Repositories() {
			l.gives(c, paper(repository, number))
			r := c.Resolve(&event.Link{Repository: repository, Kind: event.Download, Document: fmt.Sprint("unresolved:file:", number)})
			if r.ID != fmt.Sprint(number) || r.Size != 9 {
				t.Fatalf("file %d of %s is %+v", number, repository, r)
			}
		}
	}
	l.hasRead(":head :links a:documents b:documents c:documents")
	inMemory := 0
	for _, s := range c.sorted {
		inMemory += len(s.tables[documentsPart].Load().memory)
	}
	if inMemory == 0 || inMemory > room {
		t.Errorf("%d bytes are in memory, with room for %d", inMemory, room)
	}
}

func TestAFailedReadIsAnErrorUntilTheNextRefresh(t *testing.T) {
	for name, fail := range map[string]func(*library, *Catalog){
		"the store": func(l *library, _ *Catalog) { l.failure = errors.New("it is down") },
		"the temporary file": func(l *library, c *Catalog) {
			l.gives(c, paper("a", 1))
			l.check(c.space.file.Close())
		},
	} {
		l := newLibrary(t)
		c := withoutMemory(l.start())
		fail(l, c)
		if c.Get("a", "2") != nil || c.Err() == nil {
			t.Errorf("%s: the failure is not reported", name)
		}
		l.failure = nil
		next := l.refresh(c)
		l.gives(next, paper("a", 2))
		if next.Version() <= c.Version() {
			t.Errorf("%s: what was cached under the failed catalog's version would be used", name)
		}
	}
}

func TestDamagedShelvesAreMadeAgain(t *testing.T) {
	for _, damaged := range []store.ShelfPart{{Name: headName}, {Name: linksName}, {Repository: "a", Name: "documents"}} {
		l := newLibrary(t)
		before := l.start()
		damaged.Value = []byte("of another format, or just damaged")
		l.check(l.PutShelves(t.Context(), before.Version(), []store.ShelfPart{damaged}))
		c := l.start()
		l.gives(c, paper("a", 1))
		if c.Digest() != before.Digest() || c.ORCID("info:eu-repo/dai/nl/1") == "" {
			t.Errorf("%s: the catalog differs", damaged.Name)
		}
		l.check(c.Save(t.Context()))
		l.read = nil
		l.gives(l.start(), paper("a", 1))
		l.hasRead(":head :links a:documents")
	}
}

func TestAPassNeverGetsDocumentsThatAreNewerThanTheDigest(t *testing.T) {
	l := newLibrary(t)
	c := l.start()
	changed := paper("a", 1)
	changed.Files[0].Size++
	l.put(changed)
	l.check(l.start().Save(t.Context()))
	fits, err := c.HoldAll(t.Context())
	if fits || err != nil {
		t.Fatalf("a changed shelf gives %t and %v", fits, err)
	}
	// The change is taken back, so the summary is right again, but the tables are not.
	l.put(paper("a", 1))
	l.check(l.start().Save(t.Context()))
	c = l.refresh(c)
	fits, err = c.HoldAll(t.Context())
	if !fits || err != nil {
		t.Fatalf("after a refresh: %t and %v", fits, err)
	}
	l.gives(c, paper("a", 1))
}

func TestAnIdentifierOfManyDocumentsFindsAll(t *testing.T) {
	l := newLibrary(t)
	var chapters []Document
	for number := range 3 * blockPointers {
		d := paper("b", number)
		d.Identifiers = append(d.Identifiers, "doi:10.1000/book")
		chapters = append(chapters, d)
	}
	l.put(chapters...)
	found := l.start().Identified("doi:10.1000/book")
	if len(found) != len(chapters) || !slices.IsSortedFunc(found, store.Document.Compare) {
		t.Errorf("found %v", found)
	}
}
