package app

import (
	"path/filepath"
	"testing"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// BenchmarkImport is for profiles of the month that "make bench" measures.
func BenchmarkImport(b *testing.B) {
	log := filepath.Join(b.TempDir(), "access.log")
	if err := simulate.WriteCombinedFile(log, simulate.Month()); err != nil {
		b.Fatal(err)
	}
	for name, store := range map[string]func(testing.TB) string{"sqlite": func(testing.TB) string { return "" }, "clickhouse": testenv.ClickHouse} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				in, err := Open(b.Context(), b.TempDir(), store(b), config.Defaults())
				if err != nil {
					b.Fatal(err)
				}
				if _, err := in.Import(b.Context(), ingest.Options{}, []string{log}); err != nil {
					b.Fatal(err)
				}
				in.Close()
			}
		})
	}
}
