package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/config"
)

func importCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE|DIR|- ...",
		Short: "Read access logs and bring the counts up to date",
		Long: `Read access logs and bring the counts up to date.

Lines that are already stored add nothing, so files may overlap, grow, and come
in any order. A file that cannot be read gives exit 1; the others still count.

The usage records of DSpace, EPrints, OJS and Dataverse are read like logs.`,
		Example: `  footfall import /var/log/apache2/access.log*
  ssh www cat /var/log/nginx/access.log | footfall import --json -`,
		Args: needLogs,
	}
	reading := declareReading(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the account of the lines as JSON")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := checkReading(reading); err != nil {
			return err
		}
		askForHugePages()
		return g.with(cmd, func(in *app.Instance) error {
			catalogErr := load.ReadNamedOnce(cmd.Context(), in.CatalogHome()) // its failure must not cost the logs
			report, err := in.Import(cmd.Context(), *reading, paths)
			if report == nil {
				return err
			}
			var printErr error
			if *asJSON {
				printErr = printJSON(cmd.OutOrStdout(), report)
			} else {
				printErr = report.WriteSummary(cmd.OutOrStdout())
			}
			filesErr := printProblems(cmd.ErrOrStderr(), report)
			if err == nil && report.Stored > 0 {
				err = in.SuggestGeoIP(cmd.Context())
			}
			if err = errors.Join(err, printErr, catalogErr); err != nil {
				return err
			}
			return filesErr
		})
	}
	return cmd
}

func needLogs(_ *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return errors.New("name a log file, a directory, or - for standard input")
	}
	return nil
}

// declareReading declares the flags of the commands that read logs.
func declareReading(cmd *cobra.Command) *ingest.Options {
	o := &ingest.Options{}
	cmd.Flags().StringVar(&o.Platform, "platform", "", "the repository's `PLATFORM` (default: detected from the log)")
	cmd.Flags().StringVar(&o.LogFormat, "log-format", "", "the server's LogFormat or log_format line, or the name of a `FORMAT` (default: detected from the log)")
	cmd.Flags().StringVar(&o.Repository, "repository", "", "the `NAME` of the repository that wrote the log (default: the one set up, else main)")
	return o
}

func checkReading(o *ingest.Options) error {
	if o.Repository != "" {
		if err := config.CheckRepositoryName(o.Repository); err != nil {
			return wrong("--repository: %w", err)
		}
	}
	if err := o.Check(); err != nil {
		return callError{err}
	}
	return nil
}

// printProblems returns errReported if a file could not be read.
func printProblems(w io.Writer, report *ingest.Report) error {
	_ = report.WriteMessages(w)
	for _, problem := range report.Errors {
		fmt.Fprintln(w, "footfall:", problem)
	}
	if len(report.Errors) > 0 {
		return errReported
	}
	return nil
}

func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
