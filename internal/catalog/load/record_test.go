package load

import (
	"errors"
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

const (
	orcid = "0000-0002-1825-0097"
	uuid  = "0a1b2c3d-0000-4000-8000-00000000000f"
	site  = "https://repo.example"
)

func parse(t *testing.T, platform, identifier, xml string) (catalog.Document, error) {
	t.Helper()
	root, err := xmltree.Parse(strings.NewReader(xml))
	if err != nil {
		t.Fatal(err)
	}
	base, _ := url.Parse(site)
	return parseRecord(oaiHeader{Identifier: identifier}, root, repositoryInfo{Platform: platform, BaseURL: base})
}

// dc writes oai_dc from NAME=VALUE.
func dc(fields ...string) string {
	xml := `<o:dc xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns="http://purl.org/dc/elements/1.1/" xmlns:t="http://purl.org/dc/terms/">`
	for _, f := range fields {
		name, value, _ := strings.Cut(f, "=")
		xml += fmt.Sprintf("<%s>%s</%[1]s>", name, value)
	}
	return xml + "</o:dc>"
}

type list = []string

var formatCases = []struct {
	name, platform, identifier, xml string
	want                            catalog.Document
}{
	{"EPrints", "eprints", "oai:repo.example:48", dc("title= On\n tides ", "creator=Doe, Jo ("+orcid+")", "contributor=Roe, Al", "date=2020-3",
		"type=PeerReviewed", "type=Article", "identifier="+site+"/48/1/a%20b.pdf", "identifier="+site+"/48/1.hassmallThumbnailVersion/a.pdf",
		"identifier=Doe, Jo (2020) On tides.", "relation="+site+"/47/", "relation="+site+"/48/", "relation=https://doi.org/10.1000/OWN"),
		catalog.Document{ID: "48", Title: "On tides", Type: "Article", Date: "2020-03", URL: site + "/48/", Identifiers: list{"doi:10.1000/own"},
			Authors: []catalog.Author{{Name: "Doe, Jo", ORCID: orcid}},
			Files:   []catalog.File{{Name: "a b.pdf"}, {Name: "a.pdf", Role: catalog.Thumbnail}}}},
	{"a related DOI, a placeholder handle, times of accession", "dspace7", "oai:repo.example:123456789/7", dc("title=T", "type=Article",
		"date=2021-01-01T10:00:00Z", "date=2021-01-01T10:00:00Z", "identifier=http://hdl.handle.net/123456789/7", "relation=doi:10.1000/cited"),
		catalog.Document{ID: "123456789/7", Title: "T", Type: "Article", URL: site + "/handle/123456789/7"}},
	{"two related DOIs", "opus4", "oai:repo.example:74", dc("title=Tides", "type=doc-type:article", "type=info:eu-repo/semantics/publishedVersion",
		"type=info:eu-repo/semantics/article", "identifier=Tides. 2020", "relation=10.1000/a", "relation=10.1000/b",
		"identifier=https://nbn-resolving.org/urn:nbn:de:1-2", "identifier="+site+"/frontdoor/index/index/docId/74", "identifier="+site+"/files/74/t.pdf", "format=application/pdf"),
		catalog.Document{ID: "74", Title: "Tides", Type: "article", URL: site + "/frontdoor/index/index/docId/74", Identifiers: list{"urn:nbn:de:1-2"},
			Files: []catalog.File{{Name: "t.pdf", MediaType: "application/pdf"}}}},
	{"qualified and generic", "generic", "oai:repo.example:p9", dc("t:title=T", "t:available=2022", "t:issued=2019-05-06", "t:references=10.1000/cited",
		"t:isPartOf=10.1000/book", "identifier="+site+"/docs/%C3%A4.pdf"),
		catalog.Document{ID: "p9", Title: "T", Date: "2019-05-06", Files: []catalog.File{{Name: "ä.pdf", Keys: list{"path:/docs/ä.pdf"}}}}},
	{"xoai", "dspace7", "", `<metadata xmlns="http://www.lyncode.com/xoai"><element name="dc">
		<element name="contributor"><element name="advisor"><element name="none"><field name="value">Roe</field></element></element>
		<element name="author"><element name="none"><field name="value">A</field><field name="value">B</field><field name="authority">virtual::2</field>
		<field name="value">C</field><field name="authority">0000-0002-1825-0098</field></element></element></element>
		<element name="title"><element name="alternative"><element name="en"><field name="value">Other</field></element></element><element name="de"><field name="value">Main</field></element></element>
		<element name="identifier"><element name="uri"><element name="none"><field name="value">` + site + `/items/` + uuid + `</field></element></element></element></element>
		<element name="person"><element name="identifier"><element name="orcid"><element name="none"><field name="value">` + orcid + `</field><field name="authority">virtual::2</field></element></element></element></element>
		<element name="bundles"><element name="bundle"><field name="name">LICENSE</field><element name="bitstreams"><element name="bitstream"><field name="name">license.txt</field>
		<field name="format">text/plain; charset=utf-8</field><field name="size">17</field><field name="url">` + site + `/server/api/core/bitstreams/` + strings.ToUpper(uuid) + `/content</field></element></element></element></element>
		<element name="others"><field name="handle">20.500.1/a.2</field></element></metadata>`,
		catalog.Document{ID: "20.500.1/a.2", Title: "Main", URL: site + "/items/" + uuid, Identifiers: list{"hdl:20.500.1/a.2"}, Keys: list{"item:" + uuid},
			Authors: []catalog.Author{{Name: "A"}, {Name: "B", ORCID: orcid}, {Name: "C"}},
			Files:   []catalog.File{{Name: "license.txt", MediaType: "text/plain", Size: 17, Role: catalog.Licence, Keys: list{"bitstream:" + uuid}}}}},
	{"DIM", "dspace7", "oai:repo.example:1/2", `<dim><field mdschema="dc" element="contributor" qualifier="author" authority="` + orcid + `">A</field></dim>`,
		catalog.Document{ID: "1/2", URL: site + "/handle/1/2", Authors: []catalog.Author{{Name: "A", ORCID: orcid}}}},
	{"DIDL", "eprints", "", `<DIDL><Item><Descriptor><Statement><Identifier>URN:NBN:NL:UI:1-5</Identifier></Statement></Descriptor>
		<Item><Descriptor><Statement><ObjectType>info:eu-repo/semantics/descriptiveMetadata</ObjectType></Statement></Descriptor><Component><Resource><mods>
		<titleInfo type="translated"><title>No</title></titleInfo><titleInfo><nonSort>The</nonSort><title>sea</title><subTitle>a study</subTitle></titleInfo>
		<name ID="a"><namePart type="given">Jo</namePart><namePart type="family">Doe</namePart><role><roleTerm>aut</roleTerm></role><nameIdentifier type="isni">` + orcid + `</nameIdentifier></name>
		<name ID="b"><namePart>Roe</namePart><role><roleTerm>ths</roleTerm></role></name>
		<name><displayForm>Poe</displayForm><role><roleTerm>aut</roleTerm></role><nameIdentifier type="dai-nl">12345678x</nameIdentifier><nameIdentifier type="orcid">` + orcid + `</nameIdentifier></name>
		<extension><daiList><identifier IDref="b" authority="info:eu-repo/dai/nl">222222222</identifier><identifier IDref="a" authority="info:eu-repo/dai/be">111111111</identifier></daiList></extension>
		<relatedItem type="host"><name><namePart>Editor</namePart></name><identifier type="doi">10.1000/book</identifier><originInfo><dateIssued>1999</dateIssued></originInfo></relatedItem>
		</mods></Resource></Component></Item>
		<Item><Descriptor><Statement><Identifier>urn:nbn:nl:ui:1-5-file</Identifier></Statement></Descriptor><Descriptor><Statement><type resource="info:eu-repo/semantics/objectFile"/></Statement></Descriptor>
		<Component><Resource mimeType="application/pdf" ref="` + site + `/5/1/a.pdf"/></Component></Item>
		<Item><Descriptor><Statement><type resource="info:eu-repo/semantics/humanStartPage"/></Statement></Descriptor><Component><Resource ref="` + site + `/5/"/></Component></Item></Item></DIDL>`,
		catalog.Document{ID: "5", Title: "The sea: a study", Date: "1999", URL: site + "/5/", Identifiers: list{"urn:nbn:nl:ui:1-5"},
			Authors: []catalog.Author{{Name: "Doe, Jo", DAI: "info:eu-repo/dai/be/111111111"}, {Name: "Poe", ORCID: orcid, DAI: "info:eu-repo/dai/nl/12345678X"}},
			Files:   []catalog.File{{Name: "a.pdf", MediaType: "application/pdf"}}}},
	{"MODS", "mycore", "oai:repo.example:a_mods_01", `<mods><genre valueURI="https://x.example/genres#thesis"/><name><namePart>Doe</namePart></name>
		<identifier type="doi" invalid="yes">10.1000/old</identifier><location><url access="raw object">` + site + `/servlets/MCRFileNodeServlet/a_derivate_02/p.pdf</url></location></mods>`,
		catalog.Document{ID: "a_mods_01", Type: "thesis", Authors: []catalog.Author{{Name: "Doe"}}, Keys: list{"derivate:a_derivate_02"}, Files: []catalog.File{{Name: "p.pdf"}}}},
	{"METS", "dspace-jspui", "", `<mets TYPE="DSpace ITEM" OBJID=" hdl:1234/5"><dmdSec><mdWrap><xmlData><mods><titleInfo><title>T</title></titleInfo></mods></xmlData></mdWrap></dmdSec>
		<fileSec><fileGrp USE="LOCAL"><file SIZE="9"><FLocat href="` + site + `/bitstream/1234/5/2/a.txt"/></file></fileGrp></fileSec></mets>`,
		catalog.Document{ID: "1234/5", Title: "T", URL: site + "/handle/1234/5", Identifiers: list{"hdl:1234/5"}, Files: []catalog.File{{Name: "a.txt", Size: 9, Role: catalog.Other}}}},
	{"DataCite", "dataverse", "", `<oai_datacite><payload><resource><identifier identifierType="DOI">10.7000/DVN/AB</identifier>
		<creators><creator><familyName>Doe</familyName><givenName>Jo</givenName><nameIdentifier nameIdentifierScheme="ORCID">https://orcid.org/` + orcid + `</nameIdentifier></creator></creators>
		<titles><title titleType="Subtitle">b</title><title>A?</title></titles><publicationYear>2020</publicationYear><resourceType resourceTypeGeneral="JournalArticle"/>
		<relatedIdentifiers><relatedIdentifier relationType="Cites">10.1000/c</relatedIdentifier><relatedIdentifier relationType="IsVersionOf">10.7000/all</relatedIdentifier>
		<relatedIdentifier relationType="IsIdenticalTo">10.1000/same</relatedIdentifier></relatedIdentifiers></resource></payload></oai_datacite>`,
		catalog.Document{ID: "doi:10.7000/DVN/AB", Title: "A? b", Type: "JournalArticle", Date: "2020", URL: "https://doi.org/10.7000/dvn/ab",
			Identifiers: list{"doi:10.7000/dvn/ab", "doi:10.1000/same"}, Authors: []catalog.Author{{Name: "Doe, Jo", ORCID: orcid}}}},
	{"OpenAIRE", "hyrax", "oai:repo.example:v69", `<resource><resourceType resourceTypeGeneral="literature">report</resourceType><dates><date dateType="Available">2025</date><date dateType="Issued">2024</date></dates>
		<file objectType="fulltext" mimeType="application/pdf">` + site + `/downloads/k06</file></resource>`,
		catalog.Document{ID: "v69", Type: "report", Date: "2024", Files: []catalog.File{{MediaType: "application/pdf", Keys: list{"fileset:k06"}}}}},
}

func TestFormats(t *testing.T) {
	for _, c := range formatCases {
		c.want.OAIIdentifier = c.identifier
		if got, err := parse(t, c.platform, c.identifier, c.xml); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: %v\n got %+v\nwant %+v", c.name, err, got, c.want)
		}
	}
}

// Header, landing page and log must agree on the id, whether or not the platform is known.
func TestIDs(t *testing.T) {
	for _, c := range []struct{ platform, identifier, path, want string }{
		{"dspace-xmlui", "oai:repo.example:1721.1/14a.2", "/xmlui/handle/1721.1/14a.2", "1721.1/14a.2"},
		{"eprints", "oai:repo.example:4892", "/id/eprint/4892/", "4892"},
		{"opus4", "oai:kobv.de-opus4-x:74", "/opus4-x/frontdoor/index/index/docId/74", "74"},
		{"mycore", "oai:repo.example:mir_mods_01", "/receive/mir_mods_01", "mir_mods_01"},
		{"ojs3", "oai:repo.example:article/12", "/index.php/j/article/view/12/version/15", "12"},
		{"inveniordm", "oai:repo.example:12345-abcde", "/records/12345-abcde", "12345-abcde"},
		{"dataverse", "doi:10.7910/DVN/AB", "/dataset.xhtml?persistentId=doi%3A10.7910/DVN/AB", "doi:10.7910/DVN/AB"},
		{"hyrax", "oai:repo.example/v69", "/concern/articles/v69", "v69"},
		{"islandora7", "oai:repo.example:ir_12_a", "/islandora/object/ir%3A12_a", "ir:12_a"},
	} {
		if got := DocumentID(c.identifier, c.platform); got != c.want {
			t.Errorf("DocumentID(%q) = %q, want %q", c.identifier, got, c.want)
		}
		for _, platform := range []string{c.platform, ""} {
			for _, identifier := range []string{c.identifier, ""} {
				got, err := parse(t, platform, identifier, dc("identifier=https://other.example/77", "identifier="+site+c.path))
				if err != nil || got.ID != c.want || got.URL != site+c.path {
					t.Errorf("%s as %q with header %q: id %q at %q, %v", c.platform, platform, identifier, got.ID, got.URL, err)
				}
			}
		}
	}
}

func TestKeys(t *testing.T) {
	for path, want := range map[string]string{
		"/bitstream/id/1234/a.pdf":             "bitstream:1234",
		"/bitstreams/" + uuid + "/download":    "bitstream:" + uuid,
		"/entities/publication/" + uuid:        "item:" + uuid,
		"/index.php/j/article/view/my-slug":    "urlpath:j/my-slug",
		"/Geo/pt_BR/article/view/tides":        "urlpath:geo/tides",
		"/index.php/de/preprint/view/tides":    "urlpath:de/tides",
		"/index.php/article/view/tides":        "urlpath:tides",
		"/entities/publication/on-tides":       "urlpath:on-tides",
		"/api/access/datafile/4321":            "file:4321",
		"/file.xhtml?fileId=4321":              "file:4321",
		"/servlets/MCRZipServlet/a_derivate_2": "derivate:a_derivate_2",
	} {
		for field, owned := range map[string]bool{"identifier": true, "relation": false} {
			got, _ := parse(t, "", "oai:repo.example:1", dc(field+"="+site+path))
			keys := got.Keys
			for _, f := range got.Files {
				keys = append(keys, f.Keys...)
			}
			if slices.Contains(keys, want) != owned {
				t.Errorf("%s %s gives the keys %q", field, path, keys)
			}
		}
	}
}

func TestHeaderAndRefusals(t *testing.T) {
	root, _ := xmltree.Parse(strings.NewReader("<metadata>" + dc("title=T") + "</metadata>"))
	got, err := parseRecord(oaiHeader{Identifier: "oai:x:1", Sets: list{"a", "a", "b"}}, root, repositoryInfo{Name: "r"})
	if err != nil || got.Repository != "r" || got.Title != "T" || !slices.Equal(got.Collections, []catalog.Collection{{ID: "a"}, {ID: "b"}}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := parse(t, "", "", dc("title=T")); !errors.Is(err, errNoID) {
		t.Errorf("no id: %v", err)
	}
	if _, err := parse(t, "", "oai:x:1", `<rfc1807 xmlns="urn:x"/>`); !errors.Is(err, errFormat) || !strings.Contains(err.Error(), "rfc1807") {
		t.Errorf("unknown format: %v", err)
	}
	if _, err := parseRecord(oaiHeader{}, nil, repositoryInfo{}); !errors.Is(err, errFormat) {
		t.Errorf("no metadata: %v", err)
	}
}

func TestChoose(t *testing.T) {
	for offered, want := range map[string]string{
		"oai_dc mets didl xoai oai_openaire":        "xoai",
		"oai_dc xoai nl_didl":                       "xoai nl_didl",
		"oai_dc Datacite":                           "Datacite oai_dc",
		"oai_dc mods":                               "mods oai_dc",
		"oai_dc oai_datacite oai_ddi":               "oai_ddi oai_datacite",
		"oai_dc oai_hyku=http://purl.org/dc/terms/": "oai_dc oai_hyku",
		"oai_dc mods epicur":                        "mods oai_dc epicur",
		"oai_dc epicur":                             "oai_dc",
		"marc oai_dc":                               "oai_dc",
		"marc":                                      "",
		"oai_dc own=http://namespace.openaire.eu/schema/oaire/": "own",
	} {
		var offers []offeredFormat
		for _, offer := range strings.Fields(offered) {
			prefix, namespace, _ := strings.Cut(offer, "=")
			offers = append(offers, offeredFormat{Prefix: prefix, Namespace: namespace})
		}
		if got := strings.Join(chooseFormats(offers), " "); got != want {
			t.Errorf("of %s: got %q, want %q", offered, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range formatCases {
		f.Add(c.platform, c.identifier, c.xml)
	}
	f.Fuzz(func(t *testing.T, platform, identifier, xml string) {
		root, err := xmltree.Parse(strings.NewReader(xml))
		if err != nil {
			return
		}
		d, err := parseRecord(oaiHeader{Identifier: identifier}, root, repositoryInfo{Platform: platform})
		if err == nil && (d.ID == "" || !utf8.ValidString(d.Title) || strings.ContainsAny(d.Title, "\n\t") || d.URL != "" && !strings.HasPrefix(d.URL, "http")) {
			t.Errorf("got %+v", d)
		}
	})
}
