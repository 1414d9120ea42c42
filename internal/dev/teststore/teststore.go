// Package teststore gives a test a real store with counts in it. It serves the
// rooms that app imports, whose tests cannot import app in turn.
package teststore

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store/clickhouse"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

// Open returns an empty store under the default settings: the embedded one, or the
// ClickHouse database that storeURL names. It is closed when the test ends.
func Open(t testing.TB, storeURL string) *counting.Counts {
	t.Helper()
	counts := &counting.Counts{Dir: t.TempDir(), Settings: config.NewInForce(config.Defaults()), Zone: time.UTC, Messages: io.Discard}
	var err error
	if storeURL == "" {
		counts.Store, err = sqlite.Open(t.Context(), filepath.Join(counts.Dir, config.StoreFile))
	} else {
		counts.Store, err = clickhouse.Open(t.Context(), storeURL)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { counts.Store.Close() })
	return counts
}

// Import reads a log file of a platform into the store, and counts it.
func Import(ctx context.Context, counts *counting.Counts, platform, log string) error {
	key, err := counts.Key(ctx)
	if err != nil {
		return err
	}
	options := counts.Settings.Current().Reading(ingest.Options{Platform: platform})
	options.Anonymize = anonymize.Options{Key: key, Zone: counts.Zone}
	report, err := ingest.Files(ctx, options, []string{log}, counts.Store)
	if err != nil {
		return err
	}
	return errors.Join(report.Err(), counts.Settle(ctx))
}
