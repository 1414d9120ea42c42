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

func TestEachPlatformsURLs(t *testing.T) {
	for platform, table := range testFiles(t, ".urls") {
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
		{Repository{Platform: "dspace7"}, "/handle/1/5", 200, 200},
		{Repository{Platform: "dspace7"}, "/handle/1/5", 301, 0},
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

// DSpace 7 answers a missing handle with 200, and the older interfaces do not.
func TestAHandleNeedsTheCatalogOnlyInDSpace7(t *testing.T) {
	for platform, want := range map[string]string{"dspace7": "unresolved:handle:1/5", "dspace-xmlui": "1/5", "dspace-jspui": "1/5", "dspace": "1/5"} {
		expect(t, []Repository{{Name: "r", Platform: platform, Detected: true}}, map[string]string{
			"/handle/1/5": "r view " + want + " /handle/1/5",
		})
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
