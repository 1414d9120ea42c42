package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/footfall-stats/footfall/internal/text"
)

// Report accounts for an import: Lines = Stored + Duplicate + Ignored +
// Unreadable, however it ended. Blank lines are no lines.
type Report struct {
	Lines      int64 `json:"lines"`
	Stored     int64 `json:"stored"`
	Duplicate  int64 `json:"duplicate"`
	Ignored    int64 `json:"ignored"`
	Unreadable int64 `json:"unreadable"`
	// Assets and Revised are among the duplicates; see event.Added.
	Assets  int64 `json:"repeated_assets"`
	Revised int64 `json:"revised"`
	// Withdrawn counts the events that were taken out, because their lines are now
	// ignored, assets or another repository's. Those lines are counted as what they are now.
	Withdrawn int64 `json:"withdrawn"`
	// Unsaved counts lines that were read but not stored, because the import
	// failed or was stopped. They are not among Lines.
	Unsaved int64 `json:"unsaved"`

	IgnoredReasons    map[string]int64 `json:"ignored_reasons"`
	UnreadableReasons map[string]int64 `json:"unreadable_reasons"`
	// UnreadableLines holds the first few of each file, as "file:number: cause".
	UnreadableLines []string    `json:"unreadable_lines"`
	Errors          []FileError `json:"errors"`
	Warnings        []string    `json:"warnings"`
	// Skipped holds the error logs and the like that a directory or a pattern led to.
	Skipped []FileError `json:"skipped,omitempty"`
	// Platforms says for each repository how its URLs were read. It is "generic"
	// where no platform is set, remembered or detected, unless only platforms' own records were read.
	Platforms map[string]string `json:"platforms"`
	// Detected holds those of Platforms that this import found in the log.
	Detected map[string]string `json:"detected"`
	// Formats names by file the format of its first readable line, for the first thousand files.
	Formats map[string]string `json:"formats"`
	// Newest is the time of each repository's newest saved event.
	Newest map[string]time.Time `json:"newest"`

	warningKeys []string // one for each of Warnings
	answers     partialAnswers
}

// KeyedWarnings yields each warning's key and text, as Monitor.Warn takes them.
// The key names the kind of warning and its repository or source.
func (r *Report) KeyedWarnings() iter.Seq2[string, string] {
	return func(yield func(key, text string) bool) {
		for i, key := range r.warningKeys {
			if !yield(key, r.Warnings[i]) {
				return
			}
		}
	}
}

// addWarning replaces an earlier warning with the same key.
func (r *Report) addWarning(w warning) {
	if i := slices.Index(r.warningKeys, w.key); i >= 0 {
		r.Warnings[i] = w.text
		return
	}
	r.warningKeys = append(r.warningKeys, w.key)
	r.Warnings = append(r.Warnings, w.text)
}

// clearMessages drops what WriteMessages writes.
func (r *Report) clearMessages() {
	r.UnreadableLines = r.UnreadableLines[:0]
	r.Skipped = r.Skipped[:0]
	r.Warnings = r.Warnings[:0]
	r.warningKeys = r.warningKeys[:0]
}

// FileError says why a file was not read, or not all of it.
type FileError struct {
	File  string `json:"file"`
	Cause string `json:"cause"`
}

func (e FileError) Error() string { return e.File + ": " + e.Cause }

func newReport() *Report {
	return &Report{
		IgnoredReasons: map[string]int64{}, UnreadableReasons: map[string]int64{},
		UnreadableLines: []string{}, Errors: []FileError{}, Warnings: []string{},
		Formats:   map[string]string{},
		Platforms: map[string]string{}, Detected: map[string]string{}, Newest: map[string]time.Time{},
	}
}

// Err joins the errors of the files, one a line. It is nil if all were read.
func (r *Report) Err() error {
	errs := make([]error, len(r.Errors))
	for i, err := range r.Errors {
		errs[i] = err
	}
	return errors.Join(errs...)
}

// WriteSummary writes the totals and their reasons for people.
func (r *Report) WriteSummary(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s stored, %s duplicate, %s ignored, %s unreadable\n", text.Plural(r.Lines, "line"),
		humanize.Comma(r.Stored), humanize.Comma(r.Duplicate), humanize.Comma(r.Ignored), humanize.Comma(r.Unreadable))
	writeReasons(&b, "duplicate", map[string]int64{
		"further assets of one visitor and day": r.Assets,
		"revised under other settings":          r.Revised,
	})
	writeReasons(&b, "ignored", r.IgnoredReasons)
	writeReasons(&b, "unreadable", r.UnreadableReasons)
	if r.Withdrawn > 0 {
		fmt.Fprintf(&b, "Withdrawn: %s that an earlier reading stored and this one does not.\n", text.Plural(r.Withdrawn, "line"))
	}
	if r.Unsaved > 0 {
		fmt.Fprintf(&b, "Not saved: %s. Import the same files again; nothing counts twice.\n", text.Plural(r.Unsaved, "more line"))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Detected)) {
		fmt.Fprintf(&b, "Detected the platform of %s: %s\n", name, r.Detected[name])
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// WriteMessages writes the skipped files, the unreadable lines and the warnings, but not Err.
func (r *Report) WriteMessages(w io.Writer) error {
	var b strings.Builder
	for _, file := range r.Skipped {
		fmt.Fprintln(&b, "Note:", file)
	}
	for _, line := range r.UnreadableLines {
		fmt.Fprintln(&b, line)
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(&b, "Warning:", warning)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func writeReasons(b *strings.Builder, outcome string, reasons map[string]int64) {
	commonestFirst := func(x, y string) int { return cmp.Or(cmp.Compare(reasons[y], reasons[x]), cmp.Compare(x, y)) }
	for _, reason := range slices.SortedFunc(maps.Keys(reasons), commonestFirst) {
		if reasons[reason] > 0 {
			fmt.Fprintf(b, "%12s %s: %s\n", humanize.Comma(reasons[reason]), outcome, reason)
		}
	}
}
