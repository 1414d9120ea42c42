package app

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/text"
)

// history returns the earlier figures as they stand beside the counts.
func (in *Instance) history(ctx context.Context) (*history.Figures, error) {
	months, err := in.Store.Months(ctx)
	if err != nil {
		return nil, err
	}
	held, err := in.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	return new(history.Figures).Next(ctx, in.Store, months, held)
}

// ImportHistory stores the rows of some files in place of those that a label had, and says
// on out what became of them. If one file has a fault, nothing changes.
func (in *Instance) ImportHistory(ctx context.Context, key history.Key, paths []string, stdin io.Reader, out io.Writer) error {
	reader, err := in.historyReader(ctx, key.Repository)
	if err != nil {
		return err
	}
	for _, path := range paths {
		if err := readHistory(reader, path, stdin); err != nil {
			return fmt.Errorf("%w. Nothing was imported", err)
		}
	}
	for _, name := range reader.Repositories() {
		if err := in.CheckRepository(ctx, name); err != nil && name != config.DefaultRepository {
			reader.Warnings = append(reader.Warnings, fmt.Sprintf("The repository %q is new to this store. If that is a mistake, run: footfall forget --repository %[1]s", name))
		}
	}
	release, err := in.Store.LockCounting(ctx)
	if err != nil {
		return err
	}
	changes, err := reader.Save(ctx, in.Store, key.Label)
	release()
	if err != nil {
		return err
	}
	if err := in.CatchUp(ctx); err != nil {
		return err
	}
	return in.describeHistory(ctx, changes, reader.Warnings, out)
}

func (in *Instance) historyReader(ctx context.Context, repository string) (*history.Reader, error) {
	only, err := load.OnlyRepository(ctx, in.CatalogHome())
	if err != nil {
		return nil, err
	}
	current := store.NamesOf(in.Store).Current
	calendar := event.NewCalendar(in.Zone)
	return &history.Reader{Repository: current(cmp.Or(repository, only)), Current: current, Today: calendar.Day(time.Now().Unix())}, nil
}

func readHistory(reader *history.Reader, path string, stdin io.Reader) error {
	if path == "-" {
		return reader.Read(stdin, "standard input")
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return reader.Read(file, path)
}

func (in *Instance) describeHistory(ctx context.Context, changes []history.Change, warnings []string, out io.Writer) error {
	figures, err := in.history(ctx)
	if err != nil {
		return err
	}
	held, err := in.Catalog(ctx)
	if err != nil {
		return err
	}
	for _, c := range changes {
		fmt.Fprintf(out, "Stored %s of %s under %q", text.Plural(c.After, "row"), c.Repository, c.Label)
		if c.Before > 0 {
			fmt.Fprintf(out, ", in place of the %s that it had", text.Plural(c.Before, "row"))
		}
		fmt.Fprintln(out, ".")
		if n := figures.PassedOver(c.Key); n > 0 {
			fmt.Fprintln(out, passedOver(c.Key, n))
		}
		unknown := figures.Unknown(c.Key)
		if held.Stock(c.Repository) == 0 { // Plain ids need no catalog.
			unknown = slices.DeleteFunc(unknown, func(name string) bool { return !strings.ContainsAny(name, ":/-") })
		}
		if len(unknown) > 0 {
			warnings = append(warnings, fmt.Sprintf("The catalog of %s lacks %s that the rows name, such as %.80q. "+
				"The figures are kept, and go to the right documents once the catalog has them.", c.Repository, text.Plural(int64(len(unknown)), "document"), unknown[0]))
		}
		warnings = append(warnings, figures.Warnings(c.Key)...)
	}
	for _, warning := range warnings {
		fmt.Fprintln(in.Messages, "Warning:", warning)
	}
	return nil
}

func passedOver(key history.Key, n int64) string {
	return fmt.Sprintf("Passed over %s of %q, because %s has events in the same month.", text.Plural(n, "row"), key.Label, key.Repository)
}

// CountsWithHistory answers a query with the earlier figures added to its rows.
func (in *Instance) CountsWithHistory(ctx context.Context, q store.Query, each func(export.Count) error) error {
	figures, err := in.history(ctx)
	if err != nil {
		return err
	}
	q.Repository = store.NamesOf(in.Store).Current(q.Repository)
	in.explainHistory(figures, q.Repository)
	merger := figures.Merge(q, each)
	if err := stats.Counts(ctx, in.Store, q, merger.Write); err != nil {
		return err
	}
	return merger.Flush()
}

// explainHistory tells the operator what is left out of the earlier figures, or may count twice.
func (in *Instance) explainHistory(figures *history.Figures, repository string) {
	var warnings []string
	for _, key := range figures.Keys() {
		if repository != "" && repository != key.Repository {
			continue
		}
		if n := figures.PassedOver(key); n > 0 {
			fmt.Fprintln(in.Messages, passedOver(key, n))
		}
		warnings = append(warnings, figures.Warnings(key)...)
	}
	slices.Sort(warnings)
	for _, warning := range slices.Compact(warnings) {
		fmt.Fprintln(in.Messages, "Warning:", warning)
	}
}

// RemoveHistory takes a label's rows out, of one repository or of all, and returns their number.
func (in *Instance) RemoveHistory(ctx context.Context, key history.Key) (int64, error) {
	release, err := in.Store.LockCounting(ctx)
	if err != nil {
		return 0, err
	}
	defer release()
	key.Repository = store.NamesOf(in.Store).Current(key.Repository)
	n, err := history.Removal{Key: key}.Do(ctx, in.Store)
	if err != nil || n > 0 {
		return n, err
	}
	keys, err := history.Keys(ctx, in.Store)
	if err != nil {
		return 0, err
	}
	if len(keys) == 0 {
		return 0, fmt.Errorf("the store holds no earlier figures (data directory: %s)", in.Dir)
	}
	var held []string
	for _, k := range keys {
		held = append(held, fmt.Sprintf("%q in %s", k.Label, k.Repository))
	}
	return 0, fmt.Errorf("no earlier figures have the label %q. The store holds %s", key.Label, strings.Join(held, ", "))
}
