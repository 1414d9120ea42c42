package load

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// readTable passes each document of a table to each, once, in the order of their
// first rows. It checks the whole table first, so a faulty one passes none.
// Document.Repository is set only from that column. The name is for messages, and warn
// is told of cells that were passed over.
func readTable(r io.Reader, name string, warn func(string), each func(catalog.Document) error) error {
	text, err := decodeTable(r, name)
	if err != nil {
		return err
	}
	h, err := findHeader(text, name, "document,title,authors", column)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(h.columns, func(c string) bool { return slices.Contains(naming, c) }) {
		return fmt.Errorf(`%s, line %d: no column names the document. Add one headed "document", "handle", "oai_identifier" or "url"`, name, h.line)
	}
	t := table{header: h, entries: map[[2]string]*draft{}, owners: map[[2]string]string{}}
	if err := h.eachRow(text, name, t.add); err != nil {
		return err
	}
	if t.unreadRows > 0 {
		warn(fmt.Sprintf("%s, %s has a wrong form or check digit, and is left out (rows like this: %d). Write an ISSN as 1234-5679 and an ISBN as 978-3-16-148410-0, in a column formatted as text",
			name, t.firstUnread, t.unreadRows))
	}
	for _, e := range t.order {
		document, _ := e.finish() // add has named it
		if err := each(document); err != nil {
			return err
		}
	}
	return nil
}

// eachRow passes on the rows below the header that hold data, and adds the place to any error.
func (h header) eachRow(text, name string, each func(line int, cells []string) error) error {
	rows := newReader(text[h.offset:], h.delimiter)
	for {
		before := rows.InputOffset()
		cells, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		var fault *csv.ParseError
		if errors.As(err, &fault) {
			return fmt.Errorf(`%s, line %d: a quotation mark is stray or never closed. Put the cell in quotes, and double those inside it: "A ""new"" title"`,
				name, h.line+fault.StartLine-1)
		}
		if before == 0 {
			continue // the header
		}
		line, _ := rows.FieldPos(0)
		line += h.line - 1
		if err == nil && !h.isFiller(cells) {
			err = each(line, cells)
		}
		if err != nil {
			return fmt.Errorf("%s, line %d: %w", name, line, err)
		}
	}
}

// table adds rows up to documents.
type table struct {
	header
	entries map[[2]string]*draft // by repository and document
	owners  map[[2]string]string // the document of each repository and key
	order   []*draft
	// unreadRows counts the rows with a wrong ISSN or ISBN, and firstUnread says where the first is.
	unreadRows  int
	firstUnread string
}

func (t *table) add(line int, cells []string) error {
	r, err := t.readRow(cells)
	if err != nil {
		return err
	}
	id, err := r.documentID()
	if err != nil {
		return err
	}
	repository := r.text("repository")
	if repository == "" && slices.Contains(t.columns, "repository") && len(t.order) > 0 && t.order[len(t.order)-1].Repository != "" {
		return errors.New("the repository is empty, though the rows above have one. Fill it in on every row")
	}
	e := t.entries[[2]string{repository, id}]
	if e == nil {
		e = newDraft("", nil)
		e.Repository, e.ID = repository, id
		t.entries[[2]string{repository, id}] = e
		t.order = append(t.order, e)
	}
	files := len(e.Files)
	if err := r.fill(e); err != nil {
		return err
	}
	unread := r.fillVenue(e)
	if unread != "" {
		t.unreadRows++
		t.firstUnread = cmp.Or(t.firstUnread, fmt.Sprintf("line %d: the %s", line, unread))
	}
	keys := slices.Clone(e.Keys)
	for _, f := range e.Files[files:] {
		keys = append(keys, f.Keys...)
	}
	for _, key := range keys {
		if owner, ok := t.owners[[2]string{repository, key}]; ok && owner != id && !strings.HasPrefix(key, "path:") {
			return fmt.Errorf("%.80q belongs to document %.80q already, so its use could count for either. Remove it from one of them", key, owner)
		}
		t.owners[[2]string{repository, key}] = id
	}
	return nil
}

var total = regexp.MustCompile(`(?i)^\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt):?\s*$`)

// isFiller reports whether a row is blank, a comment, a rule, a total or the header once more.
func (h header) isFiller(cells []string) bool {
	if strings.Trim(cleanText(strings.Join(cells, "")), "-=` ") == "" {
		return true
	}
	if total.MatchString(cells[0]) {
		return true
	}
	if strings.HasPrefix(cells[0], "#") && (len(cells) < len(h.columns) || strings.Join(cells[1:], "") == "") {
		return true
	}
	return slices.EqualFunc(cells, h.columns, func(cell, c string) bool { return h.column(cell) == c })
}

func (h header) readRow(cells []string) (row, error) {
	r := row{cells: map[string]string{}, export: slices.ContainsFunc(h.columns, isDublinCore)}
	for i, cell := range cells {
		cell = strings.TrimSpace(cell)
		if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
			cell = cell[2 : len(cell)-1] // how exports keep a spreadsheet from taking text for a number
		}
		if cell == "" || cell == "NULL" || cell == `\N` {
			continue
		}
		if i >= len(h.columns) {
			return r, fmt.Errorf("the row has %d cells, but the header has %d. Put a cell that holds %q in quotes", len(cells), len(h.columns), h.delimiter)
		}
		switch c := h.columns[i]; {
		case c == "":
		case isDublinCore(c):
			r.fields = append(r.fields, exportFields(c, cell)...)
		case r.cells[c] == "" || r.cells[c] == cell:
			r.cells[c] = cell
		case c == "authors" || c == "collections" || c == "keys" || c == "identifiers" || strings.HasSuffix(c, "issn") || c == "isbn":
			r.cells[c] += "||" + cell
		case c == "journal": // A table may have a column for the journal and one for the book.
		default:
			return r, fmt.Errorf("two columns give the %s, and they differ. Remove or rename one of them", c)
		}
	}
	return r, nil
}

// exportFields splits a cell of DSpace's export: value::authority::confidence||value.
func exportFields(column, cell string) []dcField {
	var fields []dcField
	for value := range strings.SplitSeq(cell, "||") {
		f := dcField{Name: column, Value: value}
		if parts := strings.Split(value, "::"); len(parts) > 2 && strings.Trim(parts[len(parts)-1], "-0123456789 ") == "" {
			f.Value = parts[0]
			f.Authority = strings.Join(parts[1:len(parts)-1], "::")
		}
		fields = append(fields, f)
	}
	return fields
}
