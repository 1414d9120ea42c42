package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

func exportCommand(g *globals) *cobra.Command {
	counts := &cobra.Command{
		Use:   "counts",
		Short: `Write the rows of "footfall counts"`,
		Example: `  footfall export counts --by day --output counts.parquet
  footfall export counts --standard logec --by month > logec.csv`,
	}
	declareExport(g, counts, (*app.Instance).ExportCounts)
	counts.Flags().String("by", "total", "a row for each `PERIOD`: day, month, year or total")
	events := &cobra.Command{
		Use:   "events",
		Short: "Write each request, with its pseudonyms and what each standard made of it",
		Long: `Write each request, with its pseudonyms and what each standard made of it.

The rows are in order of time. Sealed months have no events. The file holds
pseudonymous personal data, which no later sealing removes from it.`,
		Example: `  footfall export events --from 2026-03 --until 2026-03 --output march.parquet
  footfall export events --document 4892 > 4892.csv`,
	}
	declareExport(g, events, (*app.Instance).ExportEvents)
	_ = events.Flags().MarkHidden("standard") // each has its column
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write counts or events as CSV or Parquet",
		Example: `  footfall export counts --by day --output counts.parquet
  footfall export events --from 2026-03 --output events.csv`,
		RunE: needSubcommand,
	}
	cmd.AddCommand(counts, events)
	return cmd
}

type exporter func(in *app.Instance, ctx context.Context, q store.Query, format string, w io.Writer) (rows int64, err error)

func declareExport(g *globals, cmd *cobra.Command, export exporter) {
	declareQuestion(cmd)
	formatName := cmd.Flags().String("format", "", "the `FORMAT`: csv or parquet (default: by the ending of --output, else csv)")
	output := cmd.Flags().StringP("output", "o", "-", "the `FILE` to write, whole or not at all, or - for standard output")
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fmt.Errorf("unexpected argument %q; name the file with --output", args[0])
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		q, err := stats.ParseQuery(flagValue(cmd))
		if err != nil {
			return wrong("--%w", err)
		}
		path := cmp.Or(*output, "-")
		format, err := exportFormat(*formatName, path, path == "-" && outputIsTerminal())
		if err != nil {
			return err
		}
		return g.reading(cmd, func(in *app.Instance) error {
			var rows int64
			write := func(w io.Writer) (err error) {
				rows, err = export(in, cmd.Context(), q, format, w)
				return err
			}
			if path == "-" {
				return write(cmd.OutOrStdout())
			}
			if err := in.CheckOutputPath(path); err != nil {
				return err
			}
			if err := writeOutput(path, write); err != nil {
				return err
			}
			fmt.Fprintf(in.Messages, "Exported to %s: rows %d\n", path, rows)
			return nil
		})
	}
}

func exportFormat(name, path string, toTerminal bool) (string, error) {
	known := map[string]bool{"csv": true, "parquet": true}
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	chosen := cmp.Or(strings.ToLower(name), ending, "csv")
	switch {
	case !known[chosen] && name == "":
		return "", wrong("--output: the ending of %s names no format; end it in .csv or .parquet, or pass --format", path)
	case !known[chosen]:
		return "", wrong("--format: %q is not a format; choose csv or parquet", name)
	case known[ending] && ending != chosen:
		return "", wrong("--format is %s, but %s ends in .%s; change one of them", chosen, path, ending)
	case chosen == "parquet" && toTerminal:
		return "", wrong("Parquet is not for a terminal; name a file with --output")
	}
	return chosen, nil
}
