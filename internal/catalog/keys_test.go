package catalog

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/event"
)

const (
	lowerUUID = "0a1b2c3d-0000-4000-8000-00000000000f"
	upperUUID = "0A1B2C3D-0000-4000-8000-00000000000F"
)

// traces checks lines of the form "KIND DOCUMENT [FILE or /PATH] -> ID". Nothing behind
// the arrow means that the link counts for nothing, and = that it stays as it is.
func (s *stored) traces(lines string) {
	s.Helper()
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		given, want, _ := strings.Cut(line, "->")
		words := append(strings.Fields(given), "")
		link := event.Link{Repository: "main", Kind: event.View, Document: words[1], Path: words[2]}
		if words[0] == "download" {
			link.Kind, link.File = event.Download, words[2]
		}
		want = strings.Replace(strings.TrimSpace(want), "=", link.Document, 1)
		if got := s.Resolve(&link).ID; got != want {
			s.Errorf("%s counts for %q, want %q", strings.TrimSpace(given), got, want)
		}
	}
}

func TestKeysAndTheirFallbacks(t *testing.T) {
	s := open(t)
	s.put("xoai", Document{ID: "10/1", Identifiers: []string{"hdl:20.500/old"}, Collections: []Collection{{ID: "col_10_7"}}, Files: []File{{Keys: []string{"bitstream:b"}}}})
	s.put("ddi", Document{ID: "doi:10.5/AB", Keys: []string{"dataset:4"}, Files: []File{{Name: "a.tab", Size: 9, Keys: []string{"file:9"}}}})
	s.traces(`
		view unresolved:handle:10/1 -> 10/1
		view unresolved:handle:20.500/old -> 10/1
		view unresolved:handle:10/7 ->
		view unresolved:handle:10/8 -> =
		view unresolved:item:b ->
		view unresolved:dataset:4 -> doi:10.5/AB
		download unresolved:file:9 -> doi:10.5/AB
		download unresolved:file:doi:10.5/ab/xy -> doi:10.5/AB
		download unresolved:files:8 -> =`)
	bundle := s.Resolve(&event.Link{Repository: "main", Kind: event.Download, Document: "unresolved:files:9"})
	if bundle.ID != "doi:10.5/AB" || bundle.File == "a.tab" || bundle.Size != 0 {
		t.Errorf("a bundle is not its first file: %+v", bundle)
	}
}

func TestAPageNameHoldsWithinItsJournal(t *testing.T) {
	s := open(t)
	s.put("oai_dc", Document{ID: "1", Keys: []string{"urlpath:geo/editorial", "urlpath:editorial", "urlpath:geo/tides"}})
	s.put("oai_dc", Document{ID: "2", Keys: []string{"urlpath:editorial"}, URL: "https://ojs.example/index.php/law/en/article/view/editorial"})
	s.put("csv", Document{ID: "3", Keys: []string{"urlpath:deltas"}})
	s.traces(`
		view unresolved:urlpath:geo/editorial -> 1
		view unresolved:urlpath:law/Editorial -> 2
		view unresolved:urlpath:art/editorial -> =
		view unresolved:urlpath:editorial -> =
		view unresolved:urlpath:editorial /index.php/law/article/view/editorial -> 2
		view unresolved:urlpath:tides -> 1
		view unresolved:urlpath:law/tides -> =
		view unresolved:urlpath:law/deltas -> 3`)
	if conflicts := s.Conflicts(); conflicts != nil {
		t.Errorf("two journals may use one name: %v", conflicts)
	}
}

func TestLetterCaseMakesNoSecondDocument(t *testing.T) {
	for _, ids := range [][]string{{"doi:10.5/ab", "doi:10.5/AB"}, {"doi:10.5/AB", "DOI:10.5/Ab"}} {
		s := open(t)
		s.traces("view doi:10.5/aB -> doi:10.5/AB\n view " + upperUUID + " -> " + lowerUUID + "\n view 10/Ab -> =")
		s.put("csv", Document{ID: ids[0], Files: []File{{Keys: []string{"fileset:" + upperUUID}}}})
		s.put("oai_dc", Document{ID: ids[1], Title: "Tides"})
		s.put("oai_dc", Document{ID: ids[1], Title: "On tides"})
		s.traces("view doi:10.5/aB -> doi:10.5/AB\n download unresolved:fileset:" + lowerUUID + " -> doi:10.5/AB")
		atOnce, err := New(s.Store, t.TempDir()).Refresh(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if s.Stock("main") != 1 || s.Get("main", ids[0]).Title != "On tides" || !reflect.DeepEqual(slices.Collect(atOnce.Documents("main")), slices.Collect(s.Documents("main"))) {
			t.Errorf("%v: %+v", ids, slices.Collect(s.Documents("main")))
		}
	}
}

func TestWhatIsNoDocumentIsNeitherCountedNorListed(t *testing.T) {
	s := open(t)
	s.put("rest", Document{ID: "10/1", NotDocument: true, Keys: []string{"item:p"}, Identifiers: []string{"doi:10.5/a"}})
	if s.Digest() == "" {
		t.Error("nothing would be counted again")
	}
	s.put("oai_dc", Document{ID: "10/1", Title: "A project"})
	s.put("oai_dc", Document{ID: "10/2", Identifiers: []string{"doi:10.5/a"}})
	s.traces("view unresolved:item:p ->\n view 10/1 ->\n download 10/1 a.pdf ->\n view unresolved:handle:10/1 ->")
	if s.Get("main", "10/1") != nil || len(slices.Collect(s.Documents("main"))) != 1 || s.Stock("main") != 1 || s.Works() != nil {
		t.Errorf("it is listed: %+v", slices.Collect(s.Documents("main")))
	}
}

func TestAKeyThatTwoDocumentsClaimGoesToNeither(t *testing.T) {
	s := open(t)
	for _, id := range []string{"1", "2"} {
		s.put("xoai", Document{ID: id, Files: []File{{Keys: []string{"bitstream:a"}}, {Role: Licence, Keys: []string{"bitstream:l"}}}})
	}
	s.traces("download unresolved:bitstream:a -> =\n download unresolved:bitstream:l ->")
	if got, want := s.Conflicts(), []Conflict{{"main", "bitstream:a", []string{"1", "2"}}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	s.put("xoai", Document{ID: "1", Deleted: true})
	s.traces("download unresolved:bitstream:a -> 2")
}

func TestARecordNeverHidesAFullText(t *testing.T) {
	s := open(t)
	s.put("oai_dc", Document{ID: "1", Files: []File{{Name: "a.pdf"}, {Name: "cover.jpg"}}})
	s.put("mets", Document{ID: "1", Files: []File{
		{Name: "a.pdf", Role: Other},
		{Name: "b.pdf", Role: Thumbnail},
		{Name: "c.jpg", Role: Thumbnail},
		{Name: "d.txt", Role: Licence},
		{Name: "e.pdf", Role: Other},
		{Role: Thumbnail, Keys: []string{"fileset:f"}},
		{Name: "index.html", Folder: "1/"},
	}})
	s.put("csv", Document{ID: "1", Files: []File{
		{Name: "cover.jpg", Role: Thumbnail}, {Name: "d.txt"}, {Name: "e.pdf", Declared: true}, {Role: Thumbnail, Keys: []string{"fileset:g"}},
	}})
	s.traces(`
		download 1 a.pdf -> 1
		download 1 2/b.pdf -> 1
		download 1 unknown.png -> 1
		download 1 1/replaced.pdf -> 1
		download 1 e.pdf -> 1
		download unresolved:fileset:f -> 1
		download 1 1/figure.png ->
		download 1 c.jpg ->
		download 1 d.txt ->
		download 1 cover.jpg ->
		download unresolved:fileset:g ->`)
}
