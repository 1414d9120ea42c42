package load

import (
	"fmt"
	"io"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

// Report says what a command did. Its numbers are of documents.
type Report struct {
	Read, Changed int
	Withdrawn     int // of the changed
	Held          int // in the whole catalog, less the withdrawn
	// Unresolved is what has been used but cannot be traced to a document.
	Unresolved []store.Document
	Warnings   []string
	// Errors name what could not be read. All else is stored and counted.
	Errors []error
}

// WriteSummary writes the result for people.
func (r *Report) WriteSummary(w io.Writer) error {
	text := fmt.Sprintf("%s read, %d changed", plural(r.Read, "document"), r.Changed)
	if r.Withdrawn > 0 {
		text += fmt.Sprintf(" (%d withdrawn)", r.Withdrawn)
	}
	text += fmt.Sprintf(". The catalog holds %s.\n", plural(r.Held, "document"))
	if len(r.Unresolved) == 0 {
		text += "Nothing is unresolved.\n"
	} else {
		text += fmt.Sprintf("Still unresolved: %s, such as %.100q.\n", r.unresolvedKinds(), r.Unresolved[0].ID) +
			"They are counted under such names until a harvest or a CSV traces them to their documents.\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

func (r *Report) unresolvedKinds() string {
	var kinds []string
	number := map[string]int{}
	for _, d := range r.Unresolved {
		kind, _ := splitKey(d.ID)
		number[kind]++
		if number[kind] == 1 {
			kinds = append(kinds, kind)
		}
	}
	for i, kind := range kinds {
		kinds[i] = plural(number[kind], kind)
	}
	return strings.Join(kinds, ", ")
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// skipped sums up the records that cannot be read.
type skipped struct {
	records, count int
	first          error
}

func (s *skipped) add(identifier string, err error) {
	s.records++
	if err == nil {
		return
	}
	s.count++
	if s.first != nil {
		return
	}
	s.first = fmt.Errorf("record %d: %w", s.records, err)
	if identifier != "" {
		s.first = fmt.Errorf("record %.100q: %w", identifier, err)
	}
}

func (s *skipped) err() error {
	if s.count < 2 {
		return s.first
	}
	return fmt.Errorf("%d of %d records cannot be read; the first is %w", s.count, s.records, s.first)
}
