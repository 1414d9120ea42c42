package monitor

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"
)

// WriteText writes the report for people, with times in zone.
func (r *Report) WriteText(w io.Writer, zone *time.Location) error {
	when := func(t time.Time) string {
		if t.IsZero() {
			return "-"
		}
		return fmt.Sprintf("%s (%s)", t.In(zone).Format(time.DateTime), humanize.Time(t))
	}
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	if len(r.Sources) > 0 {
		fmt.Fprintln(table, "\nSource\tNewest event\tRead by\tStored\tDuplicate\tIgnored\tUnreadable\tLag")
	}
	var unreadable []string
	for _, s := range r.Sources {
		for _, g := range s.Readings {
			role, lag := g.Role, "-"
			if !g.Running {
				role = "last " + role
			}
			if g.LagUnit != "" {
				lag = humanize.Comma(g.Lag) + " " + g.LagUnit
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n", s.Name, when(s.Newest), role,
				humanize.Comma(g.Lines.Total(Stored)+g.Lines.Total(Sent)), humanize.Comma(g.Lines.Total(Duplicate)),
				humanize.Comma(g.Lines.Total(Ignored)), humanize.Comma(g.Lines.Total(Unreadable)), lag)
			for _, reason := range slices.Sorted(maps.Keys(g.Lines[Unreadable])) {
				unreadable = append(unreadable, fmt.Sprintf("%s: %s unreadable: %s", s.Name, humanize.Comma(g.Lines[Unreadable][reason]), cmp.Or(reason, "no reason given")))
			}
		}
	}
	if len(r.Processes) > 0 {
		fmt.Fprintln(table, "\nProcess\tHost\tId\tState\tLast seen")
	}
	for _, p := range r.Processes {
		fmt.Fprintf(table, "%s\t%s\t%d\t%s\t%s\n", p.Role, p.Host, p.PID, p.State, when(p.Seen))
	}
	_ = table.Flush() // a Builder takes all
	b.WriteByte('\n')
	for _, line := range unreadable {
		fmt.Fprintln(&b, line)
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(&b, "Warning:", warning)
	}
	for _, p := range r.Problems {
		since := ""
		if !p.Since.IsZero() {
			since = " since " + when(p.Since)
		}
		fmt.Fprintf(&b, "Problem: %s: %s%s: %s\n", p.Part, p.Kind, since, p.Text)
	}
	switch {
	case len(r.Problems) > 0:
	case len(r.Warnings) > 0:
		fmt.Fprintln(&b, "No problems other than the warnings above.")
	default:
		fmt.Fprintln(&b, "No problems.")
	}
	_, err := io.WriteString(w, b.String())
	return err
}
