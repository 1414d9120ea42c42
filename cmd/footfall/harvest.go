package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/provider"
)

func harvestCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "harvest [URL]",
		Short: "Collect other servers' usage feeds, as a statistics provider",
		Long: `Collect a usage feed in the format oas or ctxo, and bring the counts up to date.

It reads only what has changed since the last harvest. One that fails keeps what
it read, and the next resumes. Put the feed's token in the URL, as its password.

Without a URL, it harvests each [[source]] in the settings, as "serve" does hourly.
A source that fails gives exit 1; the others still count.`,
		Example: `  footfall harvest --repository leiden "https://feed:$TOKEN@stats.example.org/oai"
  footfall harvest --json`,
		Args: cobra.MaximumNArgs(1),
	}
	repository := cmd.Flags().String("repository", "", "the `NAME` to count the feed's events under (default: the feed's own); without a URL, the source to harvest")
	full := cmd.Flags().Bool("full", false, "read every record again")
	asJSON := cmd.Flags().Bool("json", false, "print the account of the records and events as JSON")
	timeout := cmd.Flags().Duration("timeout", 0, "stop a source's harvest after this `TIME`, such as 10m (default: its setting, else 1h)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := config.CheckRepositoryName(*repository); *repository != "" && err != nil {
			return wrong("--repository: %w", err)
		}
		return g.with(cmd, func(in *app.Instance) error {
			sources, err := provider.Sources(in.Settings.Current(), *repository, append(args, "")[0])
			if err != nil {
				return callError{err}
			}
			for i := 0; i < len(sources) && *timeout != 0; i++ {
				sources[i].Timeout = *timeout
			}
			report, err := provider.Harvest(cmd.Context(), in.ProviderHome(), sources, *full)
			if report == nil || cmd.Context().Err() != nil {
				return err
			}
			return printHarvest(cmd, report, *asJSON, err)
		})
	}
	return cmd
}

// printHarvest returns errReported if a source has failed and nothing else has.
func printHarvest(cmd *cobra.Command, report *provider.Report, asJSON bool, err error) error {
	if asJSON {
		err = errors.Join(err, printJSON(cmd.OutOrStdout(), report))
	} else {
		err = errors.Join(err, report.WriteSummary(cmd.OutOrStdout()))
	}
	for _, source := range report.Sources {
		for _, warning := range source.Warnings {
			fmt.Fprintln(cmd.ErrOrStderr(), "Warning:", warning)
		}
		if source.Error != "" {
			fmt.Fprintln(cmd.ErrOrStderr(), "footfall:", source.Error)
		}
	}
	if err == nil && report.Err() != nil {
		return errReported
	}
	return err
}
