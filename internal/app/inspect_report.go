package app

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/text"
)

// Inspection says how logs would be read: Lines = Events + Ignored + Unreadable.
// Events include duplicates, robots and failed requests.
type Inspection struct {
	Lines      int64 `json:"lines"`
	Events     int64 `json:"events"`
	Ignored    int64 `json:"ignored"`
	Unreadable int64 `json:"unreadable"`

	EventKinds        map[string]int64 `json:"event_kinds"`
	IgnoredReasons    map[string]int64 `json:"ignored_reasons"`
	UnreadableReasons map[string]int64 `json:"unreadable_reasons"`
	// First and Last are the times of the oldest and the newest event.
	First time.Time `json:"first,omitzero"`
	Last  time.Time `json:"last,omitzero"`

	// These are as in an import's report.
	Formats         map[string]string  `json:"formats"`
	Platforms       map[string]string  `json:"platforms"`
	Detected        map[string]string  `json:"detected"`
	UnreadableLines []string           `json:"unreadable_lines"`
	Errors          []ingest.FileError `json:"errors"`
	Skipped         []ingest.FileError `json:"skipped,omitempty"`

	Repositories  []InspectedRepository `json:"repositories"`
	IgnoredShapes []Shape               `json:"ignored_shapes"`
	Warnings      []string              `json:"warnings"`
	// Settings is TOML for the end of the settings file, or empty.
	Settings string `json:"settings"`
}

// InspectedRepository holds the numbers of one repository's requests for documents.
type InspectedRepository struct {
	Name       string `json:"name"`
	Views      int64  `json:"views"`
	Downloads  int64  `json:"downloads"`
	Pixels     int64  `json:"pixels"`
	Unresolved int64  `json:"unresolved"` // of the others
}

func (r *InspectedRepository) add(link *event.Link) {
	switch link.Kind {
	case event.View:
		r.Views++
	case event.Download:
		r.Downloads++
	default:
		r.Pixels++
	}
	if strings.HasPrefix(link.Document, event.Unresolved) {
		r.Unresolved++
	}
}

// Write writes all but Errors and Skipped for people. The settings come last, so that they are easily copied.
func (r *Inspection) Write(w io.Writer) error {
	var b strings.Builder
	for _, file := range slices.Sorted(maps.Keys(r.Formats)) {
		fmt.Fprintf(&b, "Format of %s: %s\n", printable(file), printable(r.Formats[file]))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Platforms)) {
		fmt.Fprintf(&b, "Platform of %s: %s", name, r.Platforms[name])
		if r.Detected[name] != "" {
			b.WriteString(" (detected)")
		}
		b.WriteString("\n")
	}
	if !r.First.IsZero() {
		fmt.Fprintf(&b, "Events from %s until %s\n", r.First.Format(time.RFC3339), r.Last.Format(time.RFC3339))
	}
	fmt.Fprintf(&b, "\n%s: %s, %s ignored, %s unreadable\n", text.Plural(r.Lines, "line"), text.Plural(r.Events, "event"), humanize.Comma(r.Ignored), humanize.Comma(r.Unreadable))
	writeCounts(&b, "event", r.EventKinds)
	writeCounts(&b, "ignored", r.IgnoredReasons)
	writeCounts(&b, "unreadable", r.UnreadableReasons)

	heading(&b, len(r.Repositories), "Requests for documents, with robots, repeats and failures:")
	for _, each := range r.Repositories {
		fmt.Fprintf(&b, "  %s: %s, %s\n", each.Name, text.Plural(each.Views, "view"), text.Plural(each.Downloads, "download"))
	}
	heading(&b, len(r.IgnoredShapes), "Most frequent ignored URLs:")
	for _, s := range r.IgnoredShapes {
		fmt.Fprintf(&b, "%12s %s  (%s)\n", humanize.Comma(s.Lines), s.Shape, s.Reason)
	}
	heading(&b, len(r.UnreadableLines), "First unreadable lines:")
	for _, line := range r.UnreadableLines {
		fmt.Fprintf(&b, "  %s\n", printable(line))
	}
	for _, warning := range r.Warnings {
		fmt.Fprintf(&b, "\nWarning: %s\n", warning)
	}
	if r.Settings != "" {
		fmt.Fprintf(&b, "\n# Suggested settings, for the end of footfall.toml in the data directory:\n%s\n", strings.TrimSpace(r.Settings))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func heading(b *strings.Builder, rows int, text string) {
	if rows > 0 {
		fmt.Fprintf(b, "\n%s\n", text)
	}
}

func writeCounts(b *strings.Builder, outcome string, counts frequencies[string]) {
	for _, name := range counts.commonest(len(counts)) {
		fmt.Fprintf(b, "%12s %s: %s\n", humanize.Comma(counts[name]), outcome, name)
	}
}

// printable keeps a file's name from steering the terminal.
func printable(s string) string {
	if text.Terminal(s) != s {
		return strconv.Quote(s)
	}
	return s
}
