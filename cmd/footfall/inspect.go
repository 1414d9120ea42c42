package main

import (
	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/app"
)

func inspectCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect FILE|DIR|- ...",
		Short: "Show how logs would be read, and store nothing",
		Long: `Show how logs would be read, and store nothing.

Prints the format and platform found, the lines by outcome, the most frequent
ignored URLs, warnings, and settings to paste into footfall.toml. It prints no
client address. A file that cannot be read gives exit 1.`,
		Example: `  footfall inspect /var/log/apache2/access.log
  footfall inspect --json access.log | jq -r .settings`,
		Args: needLogs,
	}
	reading := declareReading(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the findings as JSON")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := checkReading(reading); err != nil {
			return err
		}
		settings, err := g.settings(cmd)
		if err != nil {
			return err
		}
		if err := g.checkDir(); err != nil {
			return err
		}
		report, err := app.Inspect(cmd.Context(), settings, *reading, paths)
		if err != nil {
			return err
		}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), report)
		} else {
			err = report.Write(cmd.OutOrStdout())
		}
		if err != nil {
			return err
		}
		return printProblems(cmd.ErrOrStderr(), &ingest.Report{Errors: report.Errors, Skipped: report.Skipped})
	}
	return cmd
}
