package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/safefile"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// ExportCounts writes the counts that a query asks for, and returns the number of rows.
func (in *Instance) ExportCounts(ctx context.Context, q store.Query, format string, w io.Writer) (int64, error) {
	if err := in.CatchUp(ctx); err != nil {
		return 0, err
	}
	rows, err := stats.ExportCounts(ctx, in.Store, q, format, w)
	if err == nil && rows == 0 {
		err = in.CheckAsked(ctx, q.Repository)
	}
	if err == nil && rows == 0 {
		fmt.Fprintln(in.Messages, in.WhyEmpty(ctx, q))
	}
	return rows, err
}

// ExportEvents writes the events that a query asks for, with their verdicts, and returns their number.
func (in *Instance) ExportEvents(ctx context.Context, q store.Query, format string, w io.Writer) (int64, error) {
	other, err := in.CountedOtherwise(ctx)
	if err != nil {
		return 0, err
	}
	if other && in.Settings.Current().Path == "" {
		return 0, errors.New("the counts were made with a settings file, and without it the events' verdicts would not match them. Name it with --config")
	}
	if err := in.CatchUp(ctx); err != nil {
		return 0, err
	}
	rules, err := in.Rules(ctx)
	if err != nil {
		return 0, err
	}
	x := stats.EventExport{Store: in.Store, Rules: rules, Zone: in.Zone, Query: q, Scratch: in.Dir}
	if err := safefile.Probe(in.Dir); err != nil { // The directory may be missing or read-only.
		x.Scratch = os.TempDir()
	}
	months, err := x.Months(ctx)
	if err != nil {
		return 0, err
	}
	open := slices.DeleteFunc(slices.Clone(months), func(m store.MonthState) bool { return m.Sealed() })
	sealed := len(months) - len(open)
	if sealed > 0 {
		fmt.Fprintf(in.Messages, "The months through %s are sealed and have no events. \"footfall export counts\" has their counts.\n", months[sealed-1].Month)
	}
	rows, err := x.Write(ctx, open, format, w)
	if err == nil && rows == 0 {
		err = in.CheckAsked(ctx, q.Repository)
	}
	if err == nil && rows == 0 && (sealed == 0 || len(open) > 0) {
		fmt.Fprintln(in.Messages, strings.Replace(in.WhyEmpty(ctx, q), "No counts match", "No events match", 1))
	}
	return rows, err
}
