package app

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/store"
)

// Reading completes the options for reading lines into this store.
func (in *Instance) Reading(ctx context.Context, o ingest.Options) (ingest.Options, error) {
	key, err := in.Key(ctx)
	if err != nil {
		return o, err
	}
	sealed, err := in.SealedThrough(ctx) // this host's key file may be behind
	if err != nil {
		return o, err
	}
	o.Anonymize, err = in.Settings.Current().Anonymizing(key.From(sealed+1), in.Dir)
	if err != nil {
		return o, err
	}
	o = in.Settings.Current().Reading(o)
	o.Anonymize.Zone = in.Zone
	if err := o.Recall(ctx, in.Store); err != nil {
		return o, err
	}
	return in.useNames(o)
}

// Import reads logs and brings the counts up to date. The report is nil if
// reading never began, and its Err names the files that could not be read.
// The run shows in Status.
func (in *Instance) Import(ctx context.Context, o ingest.Options, paths []string) (*ingest.Report, error) {
	oldNames := in.OldNames(o.Repository)
	o, err := in.Reading(ctx, o)
	if err != nil {
		return nil, err
	}
	before, err := in.Store.Months(ctx)
	if err != nil {
		return nil, err
	}
	mon := monitor.New(monitor.Import)
	defer mon.Publishing(ctx, in.Store)()
	reading := progress.Start(ctx, "Reading", progress.Bytes, 0)
	o.Progress = reading.Set
	report, err := ingest.Files(ctx, o, paths, in.Store)
	reading.End()
	if report != nil {
		reportImport(mon, report)
		report.Warnings = append(report.Warnings, oldNames...)
	}
	if err == nil && len(report.Formats) > 0 { // a wrong path says nothing of the platform
		err = o.Remember(ctx, in.Store, report.Platforms)
	}
	if err == nil {
		err = in.Settle(ctx)
	}
	if err == nil {
		err = in.addDoubts(ctx, report, before)
	}
	if err == nil && report.Err() == nil {
		err = in.ExpireUnless(ctx, mon, monitor.Import)
	}
	if err != nil {
		mon.Failed("import", err)
	}
	return report, err
}

// addDoubts warns of what makes no sense in the months that an import has changed or, if
// it has changed none, in those of the newest events that it read.
func (in *Instance) addDoubts(ctx context.Context, report *ingest.Report, before []store.MonthState) error {
	months, err := in.Store.Months(ctx)
	if err != nil || len(report.Newest) == 0 {
		return err
	}
	calendar := event.NewCalendar(in.Zone)
	read := map[event.Month]bool{}
	for _, newest := range report.Newest {
		read[calendar.Month(newest.Unix())] = true
	}
	months = slices.DeleteFunc(months, func(m store.MonthState) bool {
		unchanged := slices.ContainsFunc(before, func(old store.MonthState) bool { return old.Month == m.Month && old.Changed == m.Changed })
		return unchanged && !read[m.Month]
	})
	doubts, err := in.Doubts(ctx, months, slices.Collect(maps.Keys(report.Newest)))
	report.Warnings = append(report.Warnings, doubts...)
	return err
}

// reportImport gives an import's report to its monitor. The lines of a log that
// several repositories share stand under all their names together.
func reportImport(mon *monitor.Monitor, r *ingest.Report) {
	source := cmp.Or(strings.Join(slices.Sorted(maps.Keys(r.Platforms)), "+"), strings.Join(slices.Sorted(maps.Keys(r.Newest)), "+"), config.DefaultRepository)
	mon.Lines(source, monitor.Stored, "", r.Stored)
	mon.Lines(source, monitor.Duplicate, "", r.Duplicate)
	for reason, n := range r.IgnoredReasons {
		mon.Lines(source, monitor.Ignored, reason, n)
	}
	for reason, n := range r.UnreadableReasons {
		mon.Lines(source, monitor.Unreadable, reason, n)
	}
	for repository, t := range r.Newest {
		mon.Newest(repository, t)
	}
	for key, text := range r.KeyedWarnings() {
		mon.Warn(key, text)
	}
	if err := r.Err(); err != nil {
		mon.Failed("files", err)
	}
}
