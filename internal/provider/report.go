package provider

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/monitor"
)

// Tally accounts for what was read: Events = Stored + Duplicate + Ignored + Unreadable.
type Tally struct {
	Records    int64 `json:"records"`
	Deleted    int64 `json:"deleted_records"` // of the records: the deleted or empty ones
	Expired    int64 `json:"expired_records"` // of those: the ones whose events stay
	BadRecords int64 `json:"bad_records"`
	Events     int64 `json:"events"`
	Stored     int64 `json:"stored"`
	Duplicate  int64 `json:"duplicate"`
	Ignored    int64 `json:"ignored"`
	Unreadable int64 `json:"unreadable"`
	Revised    int64 `json:"revised"`   // of the duplicates: those that had changed
	Withdrawn  int64 `json:"withdrawn"` // stored events that their source has taken back
}

func (t *Tally) add(other Tally) {
	t.Records += other.Records
	t.Deleted += other.Deleted
	t.Expired += other.Expired
	t.BadRecords += other.BadRecords
	t.Events += other.Events
	t.Stored += other.Stored
	t.Duplicate += other.Duplicate
	t.Ignored += other.Ignored
	t.Unreadable += other.Unreadable
	t.Revised += other.Revised
	t.Withdrawn += other.Withdrawn
}

// Account is what one harvest of one source came to.
type Account struct {
	Source       string   `json:"source"`
	Format       string   `json:"format"`
	Repositories []string `json:"repositories"` // that the events went to
	Tally
	IgnoredReasons    map[string]int64 `json:"ignored_reasons"`
	UnreadableReasons map[string]int64 `json:"unreadable_reasons"`
	BadRecordReasons  map[string]int64 `json:"bad_record_reasons"`
	Warnings          []string         `json:"warnings"`
	Error             string           `json:"error,omitempty"`

	err        error
	warningsMu sync.Mutex
}

func newAccount(source string) *Account {
	return &Account{
		Source: source, Repositories: []string{}, Warnings: []string{},
		IgnoredReasons: map[string]int64{}, UnreadableReasons: map[string]int64{}, BadRecordReasons: map[string]int64{},
	}
}

// warn adds a warning to the account and to the monitor, where it takes the place of
// the last one on that subject from the same source.
func (r *run) warn(subject, text string) {
	a := r.account
	text = a.Source + ": " + text + "."
	r.monitor.Warn(role+" "+r.client.Key()+" "+subject, text)
	a.warningsMu.Lock()
	defer a.warningsMu.Unlock()
	a.Warnings = append(a.Warnings, text)
}

// accountFor accounts for records that are stored.
func (r *run) accountFor(records []*record, added event.Added, withdrawn int) {
	a := r.account
	newest := int64(0)
	count := func(outcome monitor.Outcome, total *int64, reasons map[string]int64, reason string, n int) {
		a.Events += int64(n)
		*total += int64(n)
		if reason != "" && n > 0 {
			reasons[reason] += int64(n)
		}
		r.monitor.Lines(a.Source, outcome, reason, int64(n))
	}
	for _, read := range records {
		a.Records++
		if read.objects() == 0 {
			a.Deleted++
		}
		for _, reason := range read.ignored {
			count(monitor.Ignored, &a.Ignored, a.IgnoredReasons, reason, 1)
		}
		for _, reason := range read.unreadable {
			count(monitor.Unreadable, &a.Unreadable, a.UnreadableReasons, reason, 1)
		}
		for i := range read.events {
			e := &read.events[i]
			if at, known := slices.BinarySearch(a.Repositories, e.Link.Repository); !known {
				a.Repositories = slices.Insert(a.Repositories, at, e.Link.Repository)
			}
			newest = max(newest, e.Time)
		}
	}
	count(monitor.Stored, &a.Stored, nil, "", added.Stored)
	count(monitor.Duplicate, &a.Duplicate, nil, "", added.Duplicate)
	count(monitor.Ignored, &a.Ignored, a.IgnoredReasons, sealedMonth, added.Sealed)
	a.Revised += int64(added.Revised)
	a.Withdrawn += int64(withdrawn)
	if newest > 0 {
		r.monitor.Newest(a.Source, time.Unix(newest, 0))
	}
}

// Report sums up the harvests of one command.
type Report struct {
	Tally
	Sources []*Account `json:"sources"`
}

func newReport(accounts []*Account) *Report {
	r := &Report{Sources: accounts}
	for _, a := range accounts {
		r.add(a.Tally)
	}
	return r
}

// Err joins the failures of the sources.
func (r *Report) Err() (err error) {
	for _, a := range r.Sources {
		err = errors.Join(err, a.err)
	}
	return err
}

// WriteSummary writes the accounts for people, without their warnings and errors.
func (r *Report) WriteSummary(w io.Writer) error {
	var b strings.Builder
	n := humanize.Comma
	for _, a := range r.Sources {
		if a.err != nil && a.Records == 0 {
			continue
		}
		fmt.Fprintf(&b, "%s (%s): %s records, %s events: %s stored, %s duplicate, %s ignored, %s unreadable.\n",
			a.Source, a.Format, n(a.Records), n(a.Events), n(a.Stored), n(a.Duplicate), n(a.Ignored), n(a.Unreadable))
		if len(a.Repositories) > 0 {
			fmt.Fprintf(&b, "  repositories: %s\n", strings.Join(a.Repositories, ", "))
		}
		if a.Revised+a.Withdrawn > 0 {
			fmt.Fprintf(&b, "  %s events changed, %s withdrawn\n", n(a.Revised), n(a.Withdrawn))
		}
		if a.Deleted > 0 {
			fmt.Fprintf(&b, "  %s records deleted, %s of them sealed or expired with their events kept\n", n(a.Deleted), n(a.Expired))
		}
		writeReasons(&b, "ignored", a.IgnoredReasons)
		writeReasons(&b, "unreadable", a.UnreadableReasons)
		writeReasons(&b, "bad records", a.BadRecordReasons)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func writeReasons(b *strings.Builder, outcome string, reasons map[string]int64) {
	for _, reason := range slices.Sorted(maps.Keys(reasons)) {
		fmt.Fprintf(b, "  %s %s: %s\n", humanize.Comma(reasons[reason]), outcome, reason)
	}
}
