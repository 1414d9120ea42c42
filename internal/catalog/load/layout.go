package load

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Layout describes a table other than the catalog's, so that it is read as leniently.
type Layout struct {
	// Headings lists each column's name, then its other names.
	Headings []string
	// Needs lists groups of columns. A table must have one column of each group.
	Needs   [][]string
	Example string // a header, for messages
}

// Read passes the cells of each row that are not empty to each, by column. The name is for messages.
func (l Layout) Read(r io.Reader, name string, each func(line int, cells map[string]string) error) error {
	text, h, err := l.open(r, name)
	if err != nil {
		return err
	}
	return h.eachRow(text, name, func(line int, cells []string) error {
		// A row that is cut short would otherwise pass for one with figures of zero.
		if len(cells) < len(h.columns) && slices.ContainsFunc(h.columns[len(cells):], func(c string) bool { return c != "" }) {
			return fmt.Errorf("the row has %d cells, but the header has %d. Fill in the rest, or remove the row if it is a note", len(cells), len(h.columns))
		}
		r, err := h.readRow(cells)
		if err != nil {
			return err
		}
		for column := range r.cells {
			r.cells[column] = r.text(column)
		}
		return each(line, r.cells)
	})
}

// open returns a table's text, and its header.
func (l Layout) open(r io.Reader, name string) (string, header, error) {
	text, err := decodeTable(r, name)
	if err != nil {
		return "", header{}, err
	}
	columns := columnsOf(l.Headings)
	h, err := findHeader(text, name, l.Example, func(heading string) string { return columns[letters(strings.ToLower(heading))] })
	if err != nil {
		return "", header{}, err
	}
	for _, group := range l.Needs {
		if !slices.ContainsFunc(h.columns, func(c string) bool { return slices.Contains(group, c) }) {
			return "", header{}, fmt.Errorf("%s, line %d: the header has no column %q. It should be like %q", name, h.line, group[0], l.Example)
		}
	}
	return text, h, nil
}

// IDInName returns the id that can be read from an OAI identifier or a URL without a catalog, or "".
func IDInName(name string) string {
	id, _ := row{cells: map[string]string{"document": name}}.documentID()
	return id
}

// OnlyRepository returns the repository that a file must be about, or "" if there is a choice.
func OnlyRepository(ctx context.Context, in *Home) (string, error) {
	held, err := in.Catalog(ctx)
	if err != nil {
		return "", err
	}
	rs, err := findRepositories(ctx, in, held)
	return rs.only(), err
}
