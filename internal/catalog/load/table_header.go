package load

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// headings lists each column's name, then its other names.
var headings = []string{
	"document document_id doc_id item item_id eprint_id record_id",
	"id", "repository repo", "title document_title", "type document_type", "publisher",
	"journal journal_title book_title parent_title", "issn issns", "print_issn pissn", "online_issn eissn", "isbn isbns",
	"date year issued date_issued publication_date publication_year",
	"url uri link landing_page landing_url", "doi dois", "urn", "handle hdl", "identifiers identifier",
	"oai_identifier oai oai_id", "authors author creator creators", "orcids orcid orcid_id orcid_ids", "dais dai",
	"collections collection set sets", "item_uuid uuid", "derivate derivate_id", "urlpath url_name custom_url", "keys key", "entity_type entity",
	"file file_name", "file_url", "file_key file_keys", "bitstream_uuid bitstream bitstream_id", "file_id", "fileset fileset_id",
	"file_size size bytes size_bytes", "file_role role bundle bundle_name", "media_type mime_type mime file_type file_media_type content_type",
}

// naming are the columns that can name a document.
var naming = []string{"document", "id", "handle", "oai_identifier", "url", "doi", "identifiers", "dc.identifier.uri", "dc.identifier"}

// dublinCore is a heading of DSpace's export, such as dc.title[en].
var dublinCore = regexp.MustCompile(`^((?:dc|dcterms|dspace|person|rioxxterms|datacite|oaire)(?:\.[\w-]+){1,2})(?:\[.*\])?$`)

func letters(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, heading)
}

var columnOf = columnsOf(headings)

func columnsOf(headings []string) map[string]string {
	columns := map[string]string{}
	for _, names := range headings {
		for _, name := range strings.Fields(names) {
			columns[letters(name)] = strings.Fields(names)[0]
		}
	}
	return columns
}

// column returns the column that a heading names, or "".
func column(heading string) string {
	heading = strings.ToLower(cleanText(heading))
	if m := dublinCore.FindStringSubmatch(heading); m != nil {
		return m[1]
	}
	return columnOf[letters(heading)]
}

func isDublinCore(column string) bool { return strings.Contains(column, ".") }

// header is the line that names the columns.
type header struct {
	line      int // counted from 1
	offset    int // of that line in the text
	delimiter rune
	columns   []string // "" for one that is not read
	column    func(heading string) string
}

const headerSearch = 50 // lines

func newReader(text string, delimiter rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord = delimiter, -1
	r.TrimLeadingSpace = delimiter != '\t' // it would swallow empty cells
	return r
}

// findHeader finds the line and delimiter that give the most known columns. So
// a title or sep= line above the header needs no rule of its own.
func findHeader(text, name, example string, column func(heading string) string) (header, error) {
	var best header
	most, number, offset := 0, 0, 0
	for line := range strings.Lines(text) {
		number++
		if number > headerSearch {
			break
		}
		for _, delimiter := range ",;\t|" {
			cells, err := newReader(line, delimiter).Read()
			if err != nil {
				continue
			}
			h := header{line: number, offset: offset, delimiter: delimiter, column: column}
			known := map[string]bool{}
			for _, cell := range cells {
				c := column(cell)
				h.columns = append(h.columns, c)
				if c != "" {
					known[c] = true
				}
			}
			if len(known) > most {
				best = h
				most = len(known)
			}
		}
		offset += len(line)
	}
	switch {
	case strings.TrimSpace(text) == "":
		return best, fmt.Errorf("%s: the file is empty. It needs a header, such as %q, and a row for each document", name, example)
	case most == 0:
		return best, fmt.Errorf("%s: none of the first %d lines is a header with known columns. Add one, such as %q", name, headerSearch, example)
	}
	return best, nil
}
