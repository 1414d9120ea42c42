package counting

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/text"
)

// documentsShown is how many documents the text names for a month.
const documentsShown = 5

// WriteText prints the changes for a terminal.
func (c *Changes) WriteText(to io.Writer) error {
	w := bufio.NewWriter(to)
	changed := 0
	for rest := c.Changes; len(rest) > 0; changed++ {
		n := 1
		for n < len(rest) && rest[n].Month == rest[0].Month {
			n++
		}
		writeMonth(w, rest[:n])
		rest = rest[n:]
	}
	switch {
	case len(c.Recounted) == 0:
		fmt.Fprintln(w, "No month to count again: nothing changed.")
	case changed == 0:
		fmt.Fprintf(w, "Counted %s again: nothing changed.\n", span(c.Recounted))
	default:
		fmt.Fprintf(w, "Counted %s again: the figures changed in %d of %d months.\n", span(c.Recounted), changed, len(c.Recounted))
	}
	if len(c.Sealed) > 0 {
		fmt.Fprintf(w, "Sealed, so left alone: %s.\n", span(c.Sealed))
	}
	if len(c.Outside) > 0 {
		fmt.Fprintf(w, "Outside the span, but out of date and so counted too: %s.\n", strings.Join(c.Outside, ", "))
	}
	return w.Flush()
}

func span(months []string) string {
	if len(months) == 1 {
		return months[0]
	}
	return months[0] + " to " + months[len(months)-1]
}

// writeMonth leaves errors to the writer's Flush.
func writeMonth(w *bufio.Writer, changes []Change) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	first := changes[0]
	columns := strings.Join(export.FigureColumns(), "\t")
	most := first.Most[:min(documentsShown, len(first.Most))]
	fmt.Fprintf(table, "%s\t%s\n", first.Month, columns)
	for _, change := range changes {
		fmt.Fprintf(table, "  %s\t%s\n", change.Standard, change.cells())
	}
	fmt.Fprintf(table, "%d of %d changed documents, by %s\t%s\n", len(most), first.Documents, first.Standard, columns)
	for _, d := range most {
		fmt.Fprintf(table, "  %s\t%s\n", text.Terminal(d.Repository+" "+d.Document), d.cells())
	}
	fmt.Fprintln(table)
	_ = table.Flush()
}

func (d Difference) cells() string {
	cells := d.After.Cells()
	for i, before := range d.Before.Cells() {
		if before != cells[i] {
			cells[i] = before + " -> " + cells[i]
		}
		cells[i] = cmp.Or(cells[i], "-")
	}
	return strings.Join(cells, "\t")
}
