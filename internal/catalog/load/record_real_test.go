package load

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// firstRecords holds facts of each file's first record: its id, how its title
// starts, its last author, and how many authors and files it has.
var firstRecords = map[string]struct {
	id, title, author string
	authors, files    int
}{
	"dataverse-darus.record.xml":                {"doi:10.18419/darus-629", "Deep enzymology", "Jeltsch, Albert", 1, 0},
	"dspace-tudatalib.record.xml":               {"tudatalib/2460", "FilmcalcX", "Sauer, Hans Martin", 1, 0},
	"zenodo-4291646.record.xml":                 {"4291646", "dnidever/SMASHRED", "SMASH team", 4, 0},
	"beeldengeluid-157.record.xml":              {"157", "Parallel Stories", "Santos, Rogério", 6, 1},
	"differ-160.record.xml":                     {"160", "Anomalous plasma", "N.J. Lopes Cardozo", 1, 0},
	"gmh-test-01.record.xml":                    {"5548", "Evaluatie convenant", "Hietbrink, R.", 4, 0},
	"gmh-test-03.record.xml":                    {"1874/1170", "Effect of Genetically", "Loon, L.C. van", 12, 1},
	"narcis-knaw-1.record.xml":                  {"565", "Appositie", "Bennis&Bennis, prof.dr. H.J.", 1, 2},
	"narcis-knaw-2.record.xml":                  {"record:2", "Paths and flows", "Schrijver, A.", 1, 3},
	"dspace-mit.records.xml":                    {"1721.1/142912", "Get Smart", "Critchlow, Kenneth", 2, 2},
	"arxiv-GetRecord.xml":                       {"1507.03011", "The Distribution", "Wang, Sharon X.", 3, 0},
	"dspace-mit-GetRecord-versioned-handle.xml": {"1721.1/140856.2", "Sensortechnologien", "Swager, Timothy M.", 1, 0},
	"dspace-mit-GetRecord.xml":                  {"1721.1/152958", "Studying Electronic", "Levitan, Abraham Lewis", 1, 0},
	"dspace-mit-ListRecords.xml":                {"1721.1/140717", "Doubles", "Brody, Martin", 1, 0},
	"eprints-cogprints-ListRecords.xml":         {"9686", "Two families", "Tan, Prof. Dr. Uner", 1, 1},
	"guidelines-journalarticle.metadata.xml":    {"doi:10.1002/chem.201701589", "Redox", "Wallentin, Carl‐Johan", 4, 1},
	"sickle-ListRecords.xml":                    {"1585322", "Sample Title", "John Doe", 4, 0},
	"cuni-20_500_11956-111006.record.xml":       {"20.500.11956/111006", "Evolučně", "Vosolsobě, Stanislav", 1, 15},
	"cuni-20_500_11956-17164.record.xml":        {"20.500.11956/17164", "Problémy rehabilitace", "Zůna, Miroslav", 1, 11},
	"dspace-demo.metadata.xml":                  {"10673/4", "Test Webpage", "Cat, Lily", 1, 8},
	"dspace7-style.metadata.xml":                {"1811/160", "The Intercorrelation", "Ellefson, Michelle R.", 3, 2},
}

// firstVenues holds the journals of some of those records.
var firstVenues = map[string]catalog.Venue{
	"guidelines-journalarticle.metadata.xml": {Title: "Chemistry", PrintISSN: "0947-6539", OnlineISSN: "1521-3765"},
	"beeldengeluid-157.record.xml":           {Title: "VIEW Journal", PrintISSN: "2213-0969"},
}

func TestRealRecords(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/oai"), "*", "*.xml"))
	checked := 0
	for _, path := range paths {
		root, err := xmltree.Parse(strings.NewReader(testenv.Read(t, path)))
		if err != nil {
			t.Fatal(path, err)
		}
		file := &xmltree.Element{Name: "metadata", Children: []*xmltree.Element{root}}
		records := file.FindAll("record")
		if strings.HasSuffix(path, ".metadata.xml") {
			records = []*xmltree.Element{{Children: []*xmltree.Element{file}}}
		}
		for i, r := range slices.DeleteFunc(records, func(r *xmltree.Element) bool { return r.Child("metadata") == nil }) {
			d, err := parseRecord(oaiHeader{Identifier: r.ChildText("header", "identifier")}, r.Child("metadata"), repositoryInfo{})
			// A few tapes in Dublin Core name no creator.
			if dc := r.Child("metadata", "dc"); err != nil || d.Title == "" || dc == nil && d.Authors == nil || dc != nil && len(d.Authors) != len(dc.All("creator")) {
				t.Errorf("%s, record %d: %+v, %v", path, i, d, err)
			}
			if want, ok := firstVenues[filepath.Base(path)]; ok && i == 0 && d.Venue != want {
				t.Errorf("%s: got %+v, want %+v", path, d.Venue, want)
			}
			if want, ok := firstRecords[filepath.Base(path)]; ok && i == 0 {
				checked++
				if d.ID != want.id || !strings.HasPrefix(d.Title, want.title) || len(d.Files) != want.files ||
					len(d.Authors) != want.authors || d.Authors[want.authors-1].Name != want.author {
					t.Errorf("%s: got %+v, want %+v", path, d, want)
				}
			}
		}
	}
	if checked != len(firstRecords) {
		t.Errorf("found %d of %d files", checked, len(firstRecords))
	}
}
