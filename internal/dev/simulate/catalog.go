package simulate

import (
	"encoding/csv"
	"fmt"
	"io"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
)

const (
	// doiPrefix is the one that Crossref uses for examples.
	doiPrefix = "10.5555"
	// exampleORCID is the iD of ORCID's own fictitious researcher. Author 1 has it.
	exampleORCID = "0000-0002-1825-0097"
)

// subject says how the catalog speaks of one of the topics in file names.
type subject struct {
	collection string
	themes     []string
}

var subjects = map[string]subject{
	"soil":          {"Earth sciences", []string{"soil carbon", "erosion on terraced slopes", "peatland drainage"}},
	"climate":       {"Earth sciences", []string{"urban heat", "alpine snow cover", "drought and river flow"}},
	"Küste":         {"Earth sciences", []string{"coastal dunes", "tidal flats", "salt marsh growth"}},
	"migration":     {"Social sciences", []string{"labour migration", "moves from town to country", "student mobility"}},
	"literacy":      {"Social sciences", []string{"adult literacy", "reading in two languages", "school libraries"}},
	"trade":         {"Economics", []string{"Baltic grain trade", "tariffs and small firms", "port logistics"}},
	"networks":      {"Mathematics and computing", []string{"sensor networks", "routing under failure", "citation graphs"}},
	"algebra":       {"Mathematics and computing", []string{"sparse matrices", "finite groups", "lattice codes"}},
	"proteins":      {"Life sciences", []string{"protein folding", "enzymes in cold water", "membrane transport"}},
	"public health": {"Life sciences", []string{"vaccine uptake", "sleep and shift work", "rural health care"}},
}

var titleForms = []string{
	"A simulated survey of %s", "Simulated field notes on %s", "A simulated model of %s",
	"Measuring %s: a simulated study", "Ten years of %s: a simulated review", "Open questions on %s: a simulated essay",
	"Rethinking %s: simulated evidence from three regions",
}

// WriteCatalog writes the traffic's documents as CSV for "footfall catalog import".
// Every title says that it is simulated, and authors are numbered.
func WriteCatalog(w io.Writer, o Options) error {
	t := &traffic{Options: o}
	out := csv.NewWriter(w)
	// The writer keeps its first error for the end.
	_ = out.Write([]string{"document", "file", "file_size", "title", "type", "date", "authors", "orcids", "collections", "doi", "url", "oai_identifier"})
	for number := 1; number <= o.Documents; number++ {
		var described []string
		for i, file := range t.document(number, false).files {
			name, err := url.PathUnescape(path.Base(file.target))
			if err != nil {
				return err
			}
			if i == 0 {
				described = t.describe(number, name)
			} else {
				clear(described)
			}
			_ = out.Write(append([]string{strconv.Itoa(number), name, strconv.FormatInt(file.size, 10)}, described...))
		}
	}
	out.Flush()
	return out.Error()
}

// describe returns the columns from the title on, in keeping with the name of the
// document's first file: TYPE_TOPIC_YEAR.pdf.
func (t *traffic) describe(number int, file string) []string {
	d := newDice(t.Seed, recordStream+uint64(number))
	parts := strings.Split(strings.TrimSuffix(file, ".pdf"), "_")
	kind, about, year := parts[0], subjects[parts[1]], parts[2]
	most := 4
	if kind == "thesis" {
		most = 1
	}
	var authors, orcids []string
	for range d.between(1, most) {
		author := 1 + d.popular(t.Documents/2+1, 70)
		if name := fmt.Sprint("Author ", author); !slices.Contains(authors, name) {
			authors = append(authors, name)
			orcids = append(orcids, "")
			if author == 1 {
				orcids[len(orcids)-1] = exampleORCID
			}
		}
	}
	return []string{
		fmt.Sprintf(anyOf(d, titleForms...), anyOf(d, about.themes...)), kind, year,
		strings.Join(authors, "; "), strings.Join(orcids, ";"), about.collection,
		fmt.Sprintf("%s/simulated.%d", doiPrefix, number), fmt.Sprintf("%s/%d/", BaseURL, number),
		fmt.Sprintf("oai:%s:%d", strings.TrimPrefix(BaseURL, "https://"), number),
	}
}
