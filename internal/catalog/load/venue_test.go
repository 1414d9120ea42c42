package load

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

func TestStandardNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"0947-6539": "0947-6539", "urn:issn:00282162": "0028-2162", "0010–440x (print)": "0010-440X", "0947-6538": "", "123456789": "",
	} {
		if got := parseISSN(text); got != want {
			t.Errorf("the ISSN %q is read as %q, want %q", text, got, want)
		}
	}
	for text, want := range map[string]string{
		"978-3-16-148410-0": "978-3-16-148410-0", "ISBN 3-16-148410-X": "978-3-16-148410-0", "978 3 16 148410 0 (PDF)": "978-3-16-148410-0",
		"URN:ISBN:9789036514576": "9789036514576", "978-3161484100": "9783161484100", "316148410X": "9783161484100",
		"978-3-16-148410-1": "", "3-16-148410-1": "", "9.78316E+12": "", "4006381333931": "",
	} {
		if got := parseISBN(text); got != want {
			t.Errorf("the ISBN %q is read as %q, want %q", text, got, want)
		}
	}
}

func TestEachFormatGivesTheVenue(t *testing.T) {
	journal := catalog.Venue{Title: "Chemistry", PrintISSN: "0947-6539", OnlineISSN: "1521-3765"}
	book := catalog.Venue{Title: "Tides", ISBN: "978-3-16-148410-0"}
	for _, c := range []struct {
		name, id, record string
		want             catalog.Venue
	}{
		{"OJS", "article/1", `<dc><source>Chemistry; Vol. 1 (2024); 1-9</source><source>Chemie; Bd. 1</source><source>1521-3765</source><source>0947-6539</source><source>10.1000/issue</source></dc>`, journal},
		{"plain Dublin Core", "1", `<dc><identifier>0947-6539</identifier><relation>info:eu-repo/semantics/altIdentifier/eissn/1521-3765</relation><source>Wiley</source></dc>`,
			catalog.Venue{PrintISSN: "0947-6539", OnlineISSN: "1521-3765"}},
		{"years and a cited number", "1", `<dc><identifier>2001-2004</identifier><relation>0947-6539</relation></dc>`, catalog.Venue{}},
		{"DSpace", "1", `<dim><field mdschema="dc" element="identifier" qualifier="issn">1521-3765 (online)</field><field mdschema="dc" element="identifier" qualifier="issn">0947-6539</field>
			<field mdschema="dc" element="relation" qualifier="ispartof">https://example.org/</field><field mdschema="dc" element="relation" qualifier="ispartof">Chemistry</field></dim>`, journal},
		{"MODS", "1", `<mods><relatedItem type="series"><titleInfo><title>Series</title></titleInfo><identifier type="issn">0947-6539</identifier></relatedItem>
			<relatedItem type="host"><titleInfo><title>Tides</title></titleInfo><identifier type="uri">urn:isbn:3-16-148410-X</identifier></relatedItem></mods>`, book},
		{"OpenAIRE", "1", `<resource><citationTitle>Chemistry</citationTitle><relatedIdentifiers>
			<relatedIdentifier relatedIdentifierType="ISSN" relationType="Cites">0028-2162</relatedIdentifier>
			<relatedIdentifier relatedIdentifierType="EISSN" relationType="IsPartOf">1521-3765</relatedIdentifier>
			<relatedIdentifier relatedIdentifierType="ISSN" relationType="IsPartOf">0947-6539</relatedIdentifier></relatedIdentifiers></resource>`, journal},
		{"DataCite", "1", `<resource><relatedItems><relatedItem relationType="IsPublishedIn"><titles><title>Tides</title></titles>
			<relatedItemIdentifier relatedItemIdentifierType="ISBN">978-3-16-148410-0</relatedItemIdentifier></relatedItem></relatedItems></resource>`, book},
	} {
		root, err := xmltree.Parse(strings.NewReader(c.record))
		if err != nil {
			t.Fatal(c.name, err)
		}
		d, err := parseRecord(oaiHeader{Identifier: "oai:example.org:" + c.id}, root, repositoryInfo{})
		if err != nil || d.Venue != c.want {
			t.Errorf("%s: got %+v, %v; want %+v", c.name, d.Venue, err, c.want)
		}
	}
}

func TestATableWithAWrongNumberIsReadWithAWarning(t *testing.T) {
	const table = "document,Journal,ISSN,e-ISSN,ISBN\n1,Chemistry,0947-6539; 1521-3765,1521-3765,\n2,Tides,,,9.78316E+12\n3,,n/a,,\n"
	var venues []catalog.Venue
	warning := ""
	err := readTable(strings.NewReader(table), "c.csv", func(text string) { warning += text }, func(d catalog.Document) error {
		venues = append(venues, d.Venue)
		return nil
	})
	if err != nil || len(venues) != 3 {
		t.Fatal(venues, err)
	}
	if venues[0] != (catalog.Venue{Title: "Chemistry", PrintISSN: "0947-6539", OnlineISSN: "1521-3765"}) || venues[1] != (catalog.Venue{Title: "Tides"}) {
		t.Errorf("got %+v", venues)
	}
	if !strings.HasPrefix(warning, "c.csv, line 3: the isbn") || !strings.Contains(warning, "like this: 2") {
		t.Errorf("the warning is %q", warning)
	}
}
