package platform

import (
	"fmt"
	"strings"
	"testing"
)

const (
	uuid      = "0a1b2c3d-0000-4000-8000-00000000000f"
	upperUUID = "0A1B2C3D-0000-4000-8000-00000000000F"
)

// urls holds for each platform a URL a line, with its kind, document and file, or "-" if it is no document's.
var urls = map[string]string{
	"dspace-xmlui": `
		/xmlui/handle/20.500.1/5;jsessionid=A?show=full    view 20.500.1/5
		/handle/1%2F5                                      view 1/5
		/handle/1/5/discover                               -
		/handle/1/5/statistics                             -
		/xmlui/DRI/handle/1/5                              -
		/a/b/bitstream/handle/1/5/a%20b.pdf?sequence=2     download 1/5 a b.pdf
		/bitstream/handle/1/5/?sequence=2                  download 1/5 2
		/bitstream/handle/1/5/photo.jpg                    download 1/5 photo.jpg
		/bitstream/handle/1/5/notes.txt                    download 1/5 notes.txt
		/bitstream/handle/1/5/photo.JPG.jpg                -
		/bitstream/handle/1/5/a.docx.txt                   -
		/bitstream/handle/1/5/a.jpg.preview.jpg            -
		/bitstream/handle/1/5/license_rdf                  -
		/bitstream/id/9/a.pdf.jpg                          -
		/bitstream/id/` + upperUUID + `/a.pdf              download unresolved:bitstream:` + uuid + ` a.pdf`,
	"dspace-jspui": `
		/jspui/handle/1/5/                  view 1/5
		/jspui/bitstream/1/5/2/dir/a.pdf    download 1/5 dir/a.pdf
		/bitstream/1/5/2/a.pdf.jpg          -
		/handle/1/5/simple-search           -
		/retrieve/9/a.pdf                   download unresolved:bitstream:9 a.pdf
		/retrieve/9/logo.png                -`,
	"dspace7": `
		/ui/items/` + upperUUID + `/full                        view unresolved:item:` + uuid + `
		/entities/journalissue/` + uuid + `                     view unresolved:item:` + uuid + `
		/entities/person/` + uuid + `                           -
		/items/` + uuid + `/edit                                -
		/statistics/items/` + uuid + `                          -
		/collections/` + uuid + `                               -
		/server/api/core/items/` + uuid + `                     -
		/server/api/core/bitstreams/` + uuid + `/thumbnail      -
		/x/server/api/core/bitstreams/` + uuid + `/content?authentication-token=s    download unresolved:bitstream:` + uuid,
	"eprints": `
		/7/index.html                         view 7
		/id/eprint/7/2.hassmallThumbnailVersion/a.pdf    -
		/7/2/preview.jpg                      -
		/view/year/2020/                      -`,
	"opus4": `
		/frontdoor/index/index?docId=7                             view 7
		/frontdoor/index/index/docId/7/start/0/rows/10/            view 7
		/frontdoor/index/index/query/docId/docId/7                 view 7
		/frontdoor/index/index/start/1                             -
		/opus4/frontdoor/deliver/index/file/a%20b.pdf/docId/7      download 7 a b.pdf
		/frontdoor/deliver/index?docId=7&file=a.pdf                download 7 a.pdf
		/frontdoor/deliver/index/docId/7                           -`,
	"mycore": `
		/mir/receive/a_mods_00000001;jsessionid=A?lang=de                view a_mods_00000001
		/receive/a_mods_00000001/?XSL.Style=xml                          -
		/receive/a_derivate_00000002                                     -
		/servlets/MCRFileNodeServlet/a_derivate_00000002/d/a.pdf         download unresolved:derivate:a_derivate_00000002 d/a.pdf
		/servlets/MCRFileNodeServlet/a_derivate_00000002/d/              -
		/servlets/MCRZipServlet/a_mods_00000001                          download a_mods_00000001 all files
		/img/pdfthumb/a_derivate_00000002/a.pdf                          -`,
	"ojs3": `
		/j/article/view/12/                               view 12
		/ojs/index.php/j/pt_BR/article/view/12            view 12
		/j/article/view/12/version/3/34                   -
		/j/issue/view/12                                  -
		/j/article/download/12/pdf                        download 12 pdf
		/j/article/download/12/34/56?inline=1             download 12 34
		/j/article/download/12/34/56/a.pdf                download 12 34
		/j/article/download/12/34/57/figure.png           -
		/j/article/download/tides/34                      download unresolved:urlpath:tides 34`,
	"inveniordm": `
		/records/abcde-12345?page=2                       view abcde-12345
		/records/abcde-12345?preview=1                    -
		/records/abcde-12345/latest                       -
		/api/records/abcde-12345                          -
		/api/records/abcde-12345/files/a.pdf              -
		/api/records/abcde-12345/draft/files/a/content    -
		/records/7/files/a.pdf                            -
		/records/7/files/a.pdf?x=1&download=1             download 7 a.pdf`,
	"dataverse": `
		/dataset.xhtml;jsessionid=A?version=2.0&persistentId=doi%3A10.5072%2FA    view doi:10.5072/A
		/dataset.xhtml?id=7                                                       view unresolved:dataset:7
		/dataset.xhtml?ownerId=7                                                  -
		/api/v1/access/datafile/7?format=original&gbrecs=true&key=s               download unresolved:file:7
		/api/access/datafile/7?pfdrid_c=true&imageThumb=400                       -
		/api/access/datafile/:persistentId?persistentId=doi:10.5072/A/B           download unresolved:file:doi:10.5072/A/B
		/api/access/datafile/:persistentId?persistentId=doi:1/A&imageThumb=64     -
		/api/access/fileCardImage/7                                               -`,
	"hyrax": `
		/concern/generic_works/ab12cd34e/                 view ab12cd34e
		/concern/generic_works/new                        -
		/concern/generic_works/ab12cd34e/edit             -
		/concern/parent/ab12cd34e/file_sets/ab12cd34f     -
		/downloads/ab12cd34f?locale=en&inline=true        download unresolved:fileset:ab12cd34f
		/downloads/ab12cd34f?locale=en&file=mp4           -`,
	"islandora7": `
		/de/islandora/object/ir%3A1                           view ir:1
		/islandora/object/ir:1/datastream/PDF/view/a.pdf      download ir:1 PDF
		/islandora/object/ir:1/datastream/FULL_TEXT/view      -
		/islandora/object/ir:1/datastream/TN                  -`,
}

func TestEachPlatformsURLs(t *testing.T) {
	for platform, table := range urls {
		for line := range strings.Lines(strings.TrimSpace(table)) {
			row := strings.Fields(line)
			m := NewMatcher([]Repository{{Platform: platform}})
			got := "-"
			if l := m.Match(nil, []byte(row[0])).Link; l != nil && l.Kind.OfDocument() {
				got = strings.TrimSpace(fmt.Sprint(l.Kind, " ", l.Document, " ", l.File))
				if again := m.Match(nil, []byte(l.Path)).Link; again == nil || *again != *l || strings.Contains(l.Path, "=s") {
					t.Errorf("%s: %s is stored as %s, which gives %v", platform, row[0], l.Path, again)
				}
			}
			if want := strings.Join(row[1:], " "); got != want {
				t.Errorf("%s: %s\n got %s\nwant %s", platform, row[0], got, want)
			}
		}
	}
}

func TestSpellingsAreUnique(t *testing.T) {
	seen := map[string]bool{}
	for _, spelling := range Spellings() {
		if seen[spelling] || Check(spelling) != nil || spelling != strings.ToLower(spelling) {
			t.Errorf("%s is repeated, refused or not in lower case", spelling)
		}
		seen[spelling] = true
	}
}

func TestStatusDecides(t *testing.T) {
	for _, c := range []struct {
		repository   Repository
		target       string
		logged, want uint16 // 0 if ignored
	}{
		{Repository{Platform: "dataverse"}, "/api/access/datafile/7", 303, 200},
		{Repository{Platform: "dataverse"}, "/api/access/datafile/7", 302, 302},
		{Repository{Platform: "dataverse"}, "/dataset.xhtml?id=7", 303, 303},
		{Repository{Platform: "eprints"}, "/7/1/a.pdf", 303, 303},
		{Repository{Platform: "dspace7"}, "/handle/1/5", 200, 0},
		{Repository{Platform: "dspace7", Detected: true}, "/handle/1/5", 301, 0},
		{Repository{Platform: "dspace7", Detected: true}, "/handle/1/5", 304, 304},
		{Repository{Platform: "dspace-xmlui", Detected: true}, "/items/" + uuid, 200, 200},
		{Repository{Platform: "opus4", Implicit: true}, "/made-up/frontdoor/index/index/docId/7", 404, 0},
	} {
		match, got := NewMatcher([]Repository{c.repository}).Match(nil, []byte(c.target)).Answered(c.logged)
		if match.Link == nil {
			got = 0
		}
		if got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestPrefixesNameRepositories(t *testing.T) {
	const page = "/frontdoor/index/index/docId/7"
	expect(t, []Repository{{Name: "main", Platform: "opus4", Implicit: true}}, map[string]string{
		page: "main view 7 " + page, "/opus4" + page: "main view 7 /opus4" + page, "/uni-a" + page: "uni-a view 7 /uni-a" + page,
		"/%3Cb%3E" + page:                        string(OtherSite),
		"/192.0.2.1" + page:                      string(OtherSite),
		"/pixel.gif?document=7&repository=uni-a": "uni-a pixel 7 /pixel.gif?document=7&repository=uni-a",
	})
	expect(t, []Repository{{Name: "r", Platform: "opus4"}}, map[string]string{"/uni-a" + page: "r view 7 /uni-a" + page})
}

func TestPixel(t *testing.T) {
	expect(t, []Repository{at("a", "eprints", "https://a.example"), at("b", "dspace", "https://b.example")}, map[string]string{
		"stats.example /x/pixel.gif?t=9&repository=b&document=1%2F5": "b pixel 1/5 /x/pixel.gif?document=1%2F5&repository=b",
		"a.example /pixel.gif?document=7":                            "a pixel 7 /pixel.gif?document=7",
		"a.example /pixel.gif":                                       "a asset",
		"/pixel.gif?document=7":                                      string(Ambiguous),
		"/pixel.gif?document=7&repository=c":                         string(OtherSite),
	})
}

func TestServerLoggedByAddress(t *testing.T) {
	expect(t, []Repository{at("a", "eprints", "https://h.example/a"), at("b", "eprints", "https://h.example/b")}, map[string]string{
		"10.0.0.1:80 /b/7/": "b view 7 /b/7/", "_ /a/7/": "a view 7 /a/7/", "other.example /a/7/": string(OtherSite),
	})
}
