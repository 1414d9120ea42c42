package history

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/text"
)

// maxFigure keeps the sum of all rows that a file can hold within 63 bits.
const maxFigure = 10_000_000_000

var layout = load.Layout{
	Headings: []string{
		"document document_id doc_id item item_id eprint eprint_id record_id", "id",
		"handle", "oai_identifier oai oai_id", "doi", "urn", "identifier", "url uri link", "item_uuid uuid",
		"repository repo", "month year_month period", "until up_to as_of",
		"views view page_views abstract_views", "downloads download",
	},
	Needs:   [][]string{naming, {"month", "until"}, {"views", "downloads"}},
	Example: "document,month,views,downloads",
}

// naming are the columns that can name a document, the surest first.
var naming = []string{"document", "handle", "oai_identifier", "doi", "urn", "identifier", "item_uuid", "url", "id"}

// Reader gathers the rows of one label's files.
type Reader struct {
	// Repository is that of the rows which name none. If it is empty, they are refused.
	Repository string
	// Current gives today's name of a repository.
	Current func(name string) string
	Today   event.Day
	// Warnings says what was odd about the files.
	Warnings []string

	sets  map[string]set     // by repository
	spans map[[2]string]Span // by the cells month and until, of which a file has few
}

// Repositories lists the repositories that the rows are about.
func (r *Reader) Repositories() []string { return slices.Sorted(maps.Keys(r.sets)) }

// Read adds the rows of a file. The name is for messages.
func (r *Reader) Read(file io.Reader, name string) error {
	if r.sets == nil {
		r.sets = map[string]set{}
		r.spans = map[[2]string]Span{}
	}
	var read, repeated int64
	firstRepeat := 0
	err := layout.Read(file, name, func(line int, cells map[string]string) error {
		again, err := r.add(cells)
		read++
		if again {
			repeated++
			firstRepeat = cmp.Or(firstRepeat, line)
		}
		return err
	})
	if err == nil && read == 0 {
		return fmt.Errorf("%s: the file has a header but no rows", name)
	}
	if repeated > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s, line %d: an earlier row has the same document and time. Such rows are added up, and the file has %s. "+
			"If they are copies, delete them and import it again.", name, firstRepeat, text.Plural(repeated, "such row")))
	}
	return err
}

// add reports whether an earlier row has the same document and span.
func (r *Reader) add(cells map[string]string) (again bool, err error) {
	repository, err := r.repositoryOf(cells)
	if err != nil {
		return false, err
	}
	name, err := documentOf(cells)
	if err != nil {
		return false, err
	}
	next, err := r.rowOf(cells)
	if err != nil {
		return false, err
	}
	if r.sets[repository] == nil {
		r.sets[repository] = set{}
	}
	held := r.sets[repository][name]
	for earlier := range held.all() {
		if earlier.Span == next.Span {
			again = true
			break
		}
		if earlier.From <= next.Until && next.From <= earlier.Until {
			return false, fmt.Errorf("an earlier row of the document %.80q covers some of the same time, since a total holds all use up to its day. Remove one of the two", name)
		}
	}
	r.sets[repository][strings.Clone(name)] = held.with(next)
	return again, nil
}

func (r *Reader) repositoryOf(cells map[string]string) (string, error) {
	name := cells["repository"]
	switch {
	case name == "" && r.Repository == "":
		return "", errors.New(`it is not clear which repository the row is about. Name it with --repository, or in a column "repository"`)
	case name == "":
		return r.Repository, nil
	case r.sets[name] != nil:
		return name, nil
	}
	if err := config.CheckRepositoryName(name); err != nil {
		return "", fmt.Errorf("the repository: %w", err)
	}
	return strings.Clone(r.Current(name)), nil
}

var failedLookup = regexp.MustCompile(`(?i)^(?:#\S+[!?]|#NV|#?N/A|NaN)$`)

func documentOf(cells map[string]string) (string, error) {
	for _, column := range naming {
		name := width.Fold.String(cells[column])
		if failedLookup.MatchString(name) {
			return "", fmt.Errorf("%q is a spreadsheet's word for a missing value, and no document. Fill in its id, or remove the row", name)
		}
		if name != "" {
			return name, load.CheckID(name)
		}
	}
	return "", errors.New("nothing names the row's document. Fill in its id, DOI, handle or OAI identifier")
}

func (r *Reader) rowOf(cells map[string]string) (next row, err error) {
	when := [2]string{cells["month"], cells["until"]}
	span, known := r.spans[when]
	if !known {
		span, err = readSpan(when[0], when[1], r.Today)
		if err != nil {
			return next, err
		}
		r.spans[when] = span
	}
	next.Span = span
	next.Views, err = readFigure(cells, "views")
	if err != nil {
		return next, err
	}
	next.Downloads, err = readFigure(cells, "downloads")
	return next, err
}

func readFigure(cells map[string]string, column string) (int64, error) {
	cell := cells[column]
	if cell == "" || cell == "-" {
		return 0, nil
	}
	n, ok := load.WholeNumber(cell)
	switch {
	case !ok:
		return 0, fmt.Errorf("the %s %.80q are no whole number from 0 up. Write them in digits, such as 1250", column, cell)
	case n > maxFigure:
		return 0, fmt.Errorf("the %s %.80q are above the limit of %d. Check that the row's cells are in the right columns", column, cell, int64(maxFigure))
	}
	return n, nil
}
