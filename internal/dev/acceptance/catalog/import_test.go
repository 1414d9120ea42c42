package catalog

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

func stored(t *testing.T, f *testenv.Footfall) *catalog.Catalog {
	t.Helper()
	storeURL := ""
	for _, setting := range f.Env {
		if value, ok := strings.CutPrefix(setting, "FOOTFALL_STORE="); ok {
			storeURL = value
		}
	}
	in, err := app.Open(t.Context(), f.Dir, storeURL, config.Defaults())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { in.Close() })
	c, err := in.Catalog(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func documents(c *catalog.Catalog) (all []*catalog.Document) {
	for _, repository := range c.Repositories() {
		all = slices.AppendSeq(all, c.Documents(repository))
	}
	return all
}

func listing(t *testing.T, f *testenv.Footfall) string {
	t.Helper()
	var lines []string
	for _, d := range documents(stored(t, f)) {
		line := fmt.Sprintf("%s/%s %s", d.Repository, d.ID, d.Title)
		for _, c := range d.Collections {
			line += " in " + c.Name
		}
		if d.Deleted {
			line += " (withdrawn)"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func packed(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	fmt.Fprint(w, text)
	w.Close()
	return b.String()
}

func TestFilesAreToldByContentAndBadOnesCostNoOthers(t *testing.T) {
	t.Parallel()
	f := testenv.NewFootfall(t, "")
	args := []string{"catalog", "import"}
	for _, file := range [][2]string{
		{"page.csv", packed(page("more", record("1", "One")))},
		{"cut.xml", strings.TrimSuffix(page("", record("2", "Two")), "</OAI-PMH>")},
		{"sets.xml", sets("Theses")},
		{"welcome.xml", "<html><body>Welcome</body></html>"},
		{"bare", "\ufeff" + record("3", "Three")},
		{"table.xml", packed("Document;Title\r\n4;Four\r\n")},
		{"faulty.csv", "document,date\n5,2020\n6,01/02/2026\n"},
		{"empty", ""},
		{"wide.csv", "document,title\n" + strings.Repeat("\"\n\",", 1<<17) + strings.Repeat(",", 1<<20)},
		{"huge.gz", packed("document\n") + strings.Repeat(packed(strings.Repeat("a", 1<<20)), 65)},
		{"curl.txt", "HTTP/1.1 200 OK\r\n\r\n" + page("", deleted("3"))},
	} {
		args = append(args, testenv.Write(t, file[0], file[1]))
	}
	has(t, fails(t, f, 1, append(args, "missing.xml")...), "4 documents read, 4 changed",
		"wide.csv, line 2: the row is longer than the limit of 1 MiB", "huge.gz: the table is longer than the limit of 64 MiB",
		"cut.xml: the XML is cut short", "welcome.xml: this is an HTML page", "faulty.csv, line 3", "empty: the file is empty", "missing.xml: no such file")
	same(t, listing(t, f), "main/1 One in Theses; main/2 Two in Theses; main/3 Three in Theses (withdrawn); main/4 Four")
	has(t, f.Run(args[:3]...), "1 document read, 0 changed")
	has(t, fails(t, f, 1, "catalog", "import", testenv.Write(t, "formats.xml", formats("oai_dc"))), "formats.xml: it holds no records")
}

func TestALaterTableCorrectsOnlyWhatItGives(t *testing.T) {
	t.Parallel()
	f := testenv.NewFootfall(t, "")
	f.Run("catalog", "import", testenv.Write(t, "a.csv", "document,title,doi\n1,One,10.5555/typo\n"))
	f.Run("catalog", "import", testenv.Write(t, "b.csv", "document,doi,item_uuid\n1,10.5555/right,"+itemUUID+"\n"))
	d := stored(t, f).Get("main", "1")
	same(t, fmt.Sprint(d.Title, d.Identifiers, d.Keys), "One[doi:10.5555/right] [item:"+itemUUID+"]")
}

func TestWhichRepositoryADocumentGoesTo(t *testing.T) {
	t.Parallel()
	file, table := testenv.Write(t, "record.xml", record("1", "One")), testenv.Write(t, "t.csv", "document,title\n2,Two\n")

	f := testenv.NewFootfall(t, "[[repository]]\nname = 'papers'\n")
	f.Run("catalog", "import", table)
	has(t, fails(t, f, 0, "catalog", "import", "--repository", "paper", table), `no repository "paper"`)
	same(t, listing(t, f), "paper/2 Two; papers/2 Two")

	f = testenv.NewFootfall(t, "[[repository]]\nname = 'a'\nbase_url = 'https://other.example'\n[[repository]]\nname = 'b'\nbase_url = 'https://repo.example'\n")
	has(t, fails(t, f, 1, "catalog", "import", file, table), "t.csv", "Name one of a, b with --repository")
	f.Run("catalog", "import", testenv.Write(t, "t.csv", "repository,document,title,url\na,3,Three,\n"),
		testenv.Write(t, "t.csv", "document,title,url\n4,Four,https://www.other.example/4\n"))
	r := newRepository(t)
	r.on("oai_dc", page("", record("5", "Five")))
	f.Run("catalog", "harvest", r.url)
	same(t, listing(t, f), "a/3 Three; a/4 Four; b/1 One in Theses; b/5 Five in Theses")
}

func TestEveryRealRecordGivesTitleAndAuthors(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/oai"), "*", "*.xml"))
	checked := 0
	for _, path := range paths {
		root, err := xmltree.Parse(strings.NewReader(testenv.Read(t, path)))
		if err != nil {
			t.Fatal(path, err)
		}
		// In Dublin Core, a few tapes name no creator.
		records, anonymous := 0, 0
		for _, r := range (&xmltree.Element{Children: []*xmltree.Element{root}}).FindAll("record") {
			if dc := r.Child("metadata", "dc"); dc != nil && dc.Child("creator") == nil {
				anonymous++
			}
			if r.Child("metadata") != nil {
				records++
			}
		}
		if strings.HasSuffix(path, ".metadata.xml") {
			records = 1
		}
		if records == 0 {
			continue
		}
		f := testenv.NewFootfall(t, "")
		f.Run("catalog", "import", path)
		documents := documents(stored(t, f))
		for _, d := range documents {
			if checked++; d.Authors == nil {
				anonymous--
			}
			if d.Title == "" || anonymous < 0 {
				t.Errorf("%s: %+v", path, d)
			}
		}
		if len(documents) != records {
			t.Errorf("%s: %d documents from %d records", path, len(documents), records)
		}
	}
	if checked < 100 {
		t.Errorf("found only %d records", checked)
	}
}
