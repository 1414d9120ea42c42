package load

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
)

func TestRecordsTraceWhatURLsLeaveOpen(t *testing.T) {
	book := func(name, format string) string {
		return dc("title=Tides", "identifier="+site+"/index.php/press/catalog/book/"+name, "identifier=10.1000/format"+format,
			"relation=10.1000/book", "relation="+site+"/index.php/press/catalog/view/"+name+"/"+format+"/77")
	}
	numbered := catalog.Document{ID: "5", Title: "Tides", URL: site + "/index.php/press/catalog/book/5", Identifiers: list{"doi:10.1000/book"}}
	for _, c := range []struct {
		name, identifier, xml string
		want                  catalog.Document
	}{
		{"Dataverse's files", "doi:10.7000/DVN/AB", `<codeBook xmlns="ddi:codebook:2_5">
			<docDscr><citation><distStmt><distrbtr>Root</distrbtr><distDate>2020-02-19</distDate></distStmt></citation></docDscr>
			<stdyDscr><citation><titlStmt><titl>Tides</titl><IDNo>doi:10.7000/DVN/AB</IDNo><IDNo>doi:10.1000/other</IDNo></titlStmt>
			<rspStmt><AuthEnty>Doe, Jo</AuthEnty><othId>Roe, Al</othId></rspStmt><distStmt><distDate>1004-01-01</distDate></distStmt></citation></stdyDscr>
			<fileDscr ID="f9" URI="` + site + `/api/access/datafile/9"><fileTxt><fileName>a.tab</fileName></fileTxt></fileDscr>
			<otherMat ID="f10" URI="https://doi.org/10.7000/DVN/AB/CD"><labl>b.pdf</labl><notes type="DATAVERSE:CONTENTTYPE">application/pdf</notes></otherMat></codeBook>`,
			catalog.Document{ID: "doi:10.7000/DVN/AB", OAIIdentifier: "doi:10.7000/DVN/AB", Title: "Tides", Type: "Dataset", Date: "2020-02-19", Publisher: "Root",
				URL: "https://doi.org/10.7000/dvn/ab", Identifiers: list{"doi:10.7000/dvn/ab"}, Authors: []catalog.Author{{Name: "Doe, Jo"}},
				Files: []catalog.File{{Name: "a.tab", Keys: list{"file:9"}}, {Name: "b.pdf", MediaType: "application/pdf", Keys: list{"file:10", "file:doi:10.7000/DVN/AB/CD"}}}}},
		{"Hyku's files", "oai:hyku:w", `<oai_hyku><title>Tides</title><depositor>Roe</depositor><file_url>` + site + `/downloads/a</file_url></oai_hyku>`,
			catalog.Document{ID: "w", OAIIdentifier: "oai:hyku:w", Title: "Tides", Files: []catalog.File{{Keys: list{"fileset:a"}}}}},
		{"Hyku's thumbnail names the full text's file set", "oai:hyku:w", dc("identifier=" + site + "/downloads/a?file=thumbnail"),
			catalog.Document{ID: "w", OAIIdentifier: "oai:hyku:w", Files: []catalog.File{{Role: catalog.Thumbnail, Keys: list{"fileset:a", "path:/downloads/a"}}}}},
		{"MIR's derivates", "oai:x:mir_mods_01", `<epicur><record><identifier>urn:nbn:de:1-2</identifier>
			<resource><identifier type="frontpage">` + site + `/receive/mir_mods_01</identifier></resource>
			<resource><identifier>` + site + `/servlets/MCRFileNodeServlet/mir_derivate_02/a.pdf</identifier></resource>
			<resource><identifier>` + site + `/servlets/MCRZipServlet/mir_derivate_03</identifier></resource></record></epicur>`,
			catalog.Document{ID: "mir_mods_01", OAIIdentifier: "oai:x:mir_mods_01", URL: site + "/receive/mir_mods_01", Identifiers: list{"urn:nbn:de:1-2"},
				Keys: list{"derivate:mir_derivate_02", "derivate:mir_derivate_03"}, Files: []catalog.File{{Name: "a.pdf"}}}},
		{"a person with a named page", "oai:x:1/2", `<dim><field mdschema="dspace" element="entity" qualifier="type">Person</field>
			<field mdschema="dspace" element="customurl">jo.doe</field><field mdschema="dspace" element="customurl" qualifier="old">jo</field></dim>`,
			catalog.Document{ID: "1/2", OAIIdentifier: "oai:x:1/2", Keys: list{"urlpath:jo.doe", "urlpath:jo"}, NotDocument: true}},
		{"a book's first format", "oai:x:publicationFormat/8", book("5", "8"), numbered},
		{"a book's second format", "oai:x:publicationFormat/9", book("5", "9"), numbered},
		{"a book with a URL name", "oai:x:publicationFormat/8", book("tides", "8"),
			catalog.Document{ID: "press/tides", Title: "Tides", URL: site + "/index.php/press/catalog/book/tides",
				Identifiers: list{"doi:10.1000/book"}, Keys: list{"urlpath:press/tides"}}},
	} {
		got, err := parse(t, "", c.identifier, c.xml)
		if err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: %v\n got %+v\nwant %+v", c.name, err, got, c.want)
		}
	}
}

func TestAuthorsInSeveralLanguages(t *testing.T) {
	const ojs, other = "oai:x:article/1", "oai:x:1"
	for _, c := range []struct{ identifier, given, want string }{
		{ojs, "en=Doe, Jo|en=Roe, Al|de=Doe, Jo|de=Roe, Al", "Doe, Jo|Roe, Al"},
		{ojs, "en=Doe, Jo|de=Doe, Jo|en=Roe, Al|de=Roe, Al", "Doe, Jo|Roe, Al"},
		{ojs, "en=Ivanov, Ivan|uk=Іванов, Іван|uk=Петренко, Ольга", "Іванов, Іван|Петренко, Ольга"},
		{ojs, "de=Müller, Jürgen|en=Mueller, J.", "Müller, Jürgen"},
		{ojs, "en=Wang, Wei|en=Wang, Wei|zh=王, 伟|zh=王, 薇", "Wang, Wei|Wang, Wei"},
		{ojs, "en=Doe, Jo|de=Doe, Al|fr=Roe, Jo", "Doe, Jo|Doe, Al|Roe, Jo"},
		{other, "en=Doe, Jo|de=Doe, Jo", "Doe, Jo"},
		{other, "en=Doe, Jo|uk=Іванов, Іван", "Doe, Jo|Іванов, Іван"},
		{other, "=Doe, Jo|=Doe, Jo", "Doe, Jo|Doe, Jo"},
	} {
		xml := "<dc>"
		for creator := range strings.SplitSeq(c.given, "|") {
			language, name, _ := strings.Cut(creator, "=")
			xml += fmt.Sprintf(`<creator xml:lang="%s">%s</creator>`, language, name)
		}
		d, err := parse(t, "", c.identifier, xml+"</dc>")
		var names []string
		for _, a := range d.Authors {
			names = append(names, a.Name)
		}
		if got := strings.Join(names, "|"); err != nil || got != c.want {
			t.Errorf("%s in %s: got %s, %v; want %s", c.given, c.identifier, got, err, c.want)
		}
	}
}

func TestTableSaysWhatRecordsSay(t *testing.T) {
	const table = `document,url,urlpath,entity_type,dspace.customurl,fileset,file_role,file_url
12,` + site + `/geo/article/view/12,editorial
40,,law/editorial
1/2,,,Journal Issue,spring
1/3,,,Dataset
1/4,` + site + `/entities/person/jo
w,,,,,,thumbnail,` + site + `/downloads/a?file=thumbnail
7,,,,,,,` + site + `/7/01/index.html
`
	var got []string
	err := readTable(strings.NewReader(table), "t.csv", func(string) {}, func(d catalog.Document) error {
		line := fmt.Sprint(d.ID, " ", d.Keys, " ", d.NotDocument)
		for _, f := range d.Files {
			line += fmt.Sprintf(" file=%s%s role=%s", f.Folder, f.Name, f.Role)
		}
		got = append(got, line)
		return nil
	})
	want := list{"12 [urlpath:geo/editorial] false", "40 [urlpath:law/editorial] false", "1/2 [urlpath:spring] true", "1/3 [] false",
		"1/4 [urlpath:jo] true", "w [] false file= role=", "7 [] false file=1/index.html role="}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
}
