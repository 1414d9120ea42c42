package load

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/footfall-stats/footfall/internal/catalog"
)

const (
	tableORCID = "0000-0002-1825-0097"
	tableUUID  = "0a1b2c3d-0000-4000-8000-00000000000f"
	clean      = `document,repository,title,date,authors,orcids,doi,collections,item_uuid,file,bitstream_uuid,file_size,file_role
1234/1,r,Größe,2024-03-25,Doe|Roe,|` + tableORCID + `,10.1000/A,a|b,` + tableUUID + `,a.pdf,` + tableUUID + `,1554917,ORIGINAL
7,r,Café,,,,,,,,,,
1234/1,r,Größe,,Doe|Roe,,,,,a.jpg,,12,thumbnail
`
	export = "id,collection,dc.contributor.author,dc.date.accessioned,dc.date.issued[],dc.identifier.uri,dc.title[de],dc.title[en]\n" +
		tableUUID + `,1234/2,"Doe, Jo::` + tableORCID + `::600||Roe, Al",2025-01-01T00:00:00Z,2020,https://journal.example/55||http://hdl.handle.net/1234/9,,Tides`
)

func readDocuments(text string) (documents []catalog.Document, err error) {
	err = readTable(strings.NewReader(text), "c.csv", func(string) {}, func(d catalog.Document) error {
		documents = append(documents, d)
		return nil
	})
	return documents, err
}

func TestAsSaved(t *testing.T) {
	want := []catalog.Document{{
		Repository: "r", ID: "1234/1", Title: "Größe", Date: "2024-03-25", Identifiers: []string{"doi:10.1000/a"}, Keys: []string{"item:" + tableUUID},
		Authors: []catalog.Author{{Name: "Doe"}, {Name: "Roe", ORCID: tableORCID}}, Collections: []catalog.Collection{{ID: "a"}, {ID: "b"}},
		Files: []catalog.File{{Name: "a.pdf", Size: 1554917, Declared: true, Keys: []string{"bitstream:" + tableUUID}}, {Name: "a.jpg", Size: 12, Role: catalog.Thumbnail}},
	}, {Repository: "r", ID: "7", Title: "Café"}}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	in := func(e encoding.Encoding) string {
		text, _ := e.NewEncoder().String(clean)
		return text
	}
	for name, text := range map[string]string{
		"clean": clean, "mark": "\ufeff" + clean, "CRLF": with("\n", "\r\n"), "CR": with("\n", "\r"), "tabs": with(",", "\t"),
		"sep line": "sep=;\n" + with(",", ";"), "title and blanks": "Document\nOur \"list\", 2026\n\n" + with("\n", "\n,,\n\n"),
		"headings": with("document,", " Document ID ,", "file_size", "File-Size", "orcids", "ORCID"),
		"UTF-16":   in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "unmarked": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"1252": in(charmap.Windows1252), "twice": clean + clean, "total": clean + "Total,,,\n# end\n",
		"German": with(",", ";", "2024-03-25", "25.03.2024", "1554917", "1.554.917"), "American": with("2024-03-25", "3/25/2024", "1554917", "1.554917E+06"),
	} {
		if got, err := readDocuments(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v\n got %+v\nwant %+v", name, err, got, want)
		}
	}
}

func TestOtherWaysToName(t *testing.T) {
	for text, want := range map[string]catalog.Document{
		export: {ID: "1234/9", Title: "Tides", Date: "2020", URL: "http://hdl.handle.net/1234/9", Identifiers: []string{"hdl:1234/9"}, Keys: []string{"item:" + tableUUID},
			Authors: []catalog.Author{{Name: "Doe, Jo", ORCID: tableORCID}, {Name: "Roe, Al"}}, Collections: []catalog.Collection{{ID: "col_1234_2"}}},
		"handle,id\n123456789/4," + tableUUID: {ID: "123456789/4", Keys: []string{"item:" + tableUUID}},
		"id,dc.title\n48,T":                   {ID: "48", Title: "T"},
		"oai_identifier\noai:x:article/12":    {ID: "12", OAIIdentifier: "oai:x:article/12"},
		"url\nhttps://r.example/id/eprint/4":  {ID: "4", URL: "https://r.example/id/eprint/4"},
		"document,authors,dais,file_url,file_key\n1,Doe,123456789,https://r.example/a%20b.pdf,file:3": {ID: "1",
			Authors: []catalog.Author{{Name: "Doe", DAI: "info:eu-repo/dai/nl/123456789"}}, Files: []catalog.File{{Name: "a b.pdf", Keys: []string{"file:3", "path:/a b.pdf"}}}},
	} {
		if got, err := readDocuments(text); err != nil || !reflect.DeepEqual(got, []catalog.Document{want}) {
			t.Errorf("%s: %v\n got %+v\nwant %+v", text, err, got, want)
		}
	}
}

var faults = map[string]string{
	"":                                                 "c.csv: the file is empty",
	"PK\x03\x04":                                       "workbook",
	"a,b\n1,2":                                         "header with known columns",
	"title,authors\nT,A":                               "line 1: no column names the document",
	"x\ndocument,title\n1,A\n2,A, b":                   "line 4: the row has 3 cells",
	"document,title\n1,\"A\n2,B":                       "line 2: a quotation mark",
	"document,title\n1,A\n1,B":                         "line 3: an earlier row gives",
	"document,title\n,A":                               "line 2: nothing names",
	"document,title,Title\n1,A,B":                      "two columns give the title",
	"document,title\n1.2E+07,A":                        "rewritten",
	"document,repository\n1,r\n2,":                     "line 3: the repository is empty",
	"document,title\n1,\xcc\xee\xf1\xea\xe2\xe0":       "line 2: the text is not wholly",
	"document,title\n1,ä\xff":                          "line 2: the text is not wholly",
	"document,date\n1,01/02/2024":                      "day or the month first",
	"document,doi\n1,none":                             "is no DOI",
	"document,url\n1,javascript:x":                     "no web address",
	"document,file,size\n1,a,2 MB":                     "no number of bytes",
	"document,file,role\n1,a,cover":                    "file_role",
	"document,file_key\n1,12":                          "has no type",
	"document,file_key\n1,file:2\n2,file:2":            "line 3: \"file:2\" belongs to document \"1\"",
	"document,authors,orcids\n1,A;B," + tableORCID:     "2 authors but 1 orcids",
	"document,authors,orcids\n1,A,0000-0002-1825-0098": "check digit",
}

func TestFaults(t *testing.T) {
	for text, want := range faults {
		if got, err := readDocuments(text); err == nil || !strings.Contains(err.Error(), want) || got != nil {
			t.Errorf("%q: got %v and %d documents, want %q and none", text, err, len(got), want)
		}
	}
	full := errors.New("full")
	if err := readTable(strings.NewReader(clean), "c.csv", func(string) {}, func(catalog.Document) error { return full }); !errors.Is(err, full) {
		t.Errorf("got %v, want the caller's error", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(clean)
	f.Add(export)
	for text := range faults {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		documents, err := readDocuments(text)
		if err != nil && (documents != nil || !strings.HasPrefix(err.Error(), "c.csv")) {
			t.Errorf("%d documents and %v", len(documents), err)
		}
		for _, d := range documents {
			if d.ID == "" {
				t.Errorf("no id: %+v", d)
			}
		}
	})
}
