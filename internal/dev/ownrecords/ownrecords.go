// Package ownrecords writes simulated traffic as each platform's own records, and as
// the web server's log of a site that runs that platform.
package ownrecords

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"net/http"
	"strings"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// A Form is one platform's way to keep its records.
type Form struct {
	Name     string
	Platform string // the profile that reads the site's log

	header, footer string
	// between stands between two records.
	between string
	// record returns the record with a serial number, or "" if the platform keeps none of that request.
	record func(r simulate.Request, serial int) string
	// page and file return the site's URLs.
	page func(document int) string
	file func(document, position int) string
	// catalogHeader and catalogRow make a table that traces the site's URLs and records to documents.
	catalogHeader string
	catalogRow    func(document, position int) string
}

// Forms returns all forms.
func Forms() []Form {
	return []Form{SolrCSV, solrJSON, solrNumbers, eprintsTable, OJSLines, ojsJSON, dataverseLog}
}

// WriteRecords writes the platform's records of the requests, and returns their number.
func (f Form) WriteRecords(w io.Writer, requests iter.Seq[simulate.Request]) (records int, err error) {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, f.header)
	for r := range requests {
		if !Recorded(r) {
			continue
		}
		record := f.record(r, records+1)
		if record == "" {
			continue
		}
		if records > 0 {
			fmt.Fprint(out, f.between)
		}
		fmt.Fprint(out, record)
		records++
	}
	fmt.Fprint(out, f.footer)
	return records, out.Flush()
}

// Recorded reports whether a request reaches the platform, and is answered in full. DSpace keeps a record of each.
func Recorded(r simulate.Request) bool {
	return (r.Status == http.StatusOK || r.Status == http.StatusNotModified) && r.Kind != simulate.Asset && r.Kind != simulate.RobotsTxt
}

// WriteLog writes the requests as the site's web server logs them.
func (f Form) WriteLog(w io.Writer, requests iter.Seq[simulate.Request]) error {
	out := bufio.NewWriter(w)
	for r := range requests {
		if isOfDocument(r) {
			r.Target = f.target(r)
		}
		if _, err := out.Write(r.AppendCombined(nil)); err != nil {
			return err
		}
	}
	return out.Flush()
}

// Catalog returns the catalog's table for so many documents, or "" if the site needs none.
func (f Form) Catalog(documents int) string {
	if f.catalogRow == nil {
		return ""
	}
	var table strings.Builder
	fmt.Fprintln(&table, f.catalogHeader)
	for document := 1; document <= documents; document++ {
		fmt.Fprintln(&table, f.catalogRow(document, 1))
		fmt.Fprintln(&table, f.catalogRow(document, 2))
	}
	return table.String()
}

func (f Form) target(r simulate.Request) string {
	if r.Kind == simulate.View {
		return f.page(r.Document)
	}
	return f.file(r.Document, positionOf(r))
}

func isOfDocument(r simulate.Request) bool {
	return r.Kind == simulate.View || r.Kind == simulate.Download
}

// positionOf tells a document's second file from its first, by the simulated site's URL.
func positionOf(r simulate.Request) int {
	if strings.Contains(r.Target, fmt.Sprintf("/%d/2/", r.Document)) {
		return 2
	}
	return 1
}

// fileNumber numbers the files of all documents.
func fileNumber(document, position int) int { return 10*document + position }
