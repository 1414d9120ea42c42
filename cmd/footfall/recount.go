package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/stats"
)

func recountCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "recount",
		Short: "Count the stored events again, and print what changed",
		Long: `Count the stored events again, and print what changed.

Whole months are counted, and sealed ones are left alone. A changed list, setting
or catalog takes effect without this command too; run it first to see the effect.`,
		Example: `  footfall recount
  footfall recount --from 2026-01 --until 2026-03 --standard counter5`,
		Args: onlyFlags,
	}
	flags := cmd.Flags()
	flags.String("from", "", "the first `MONTH`, as 2026-03; a day stands for its month, a year for January")
	flags.String("until", "", "the last `MONTH`, inclusive; a day stands for its month, a year for December")
	standard := flags.String("standard", "", "show only the changes under this `STANDARD` (default: all six)")
	asJSON := flags.Bool("json", false, "print what changed as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		q, err := stats.ParseQuery(flagValue(cmd))
		if err != nil {
			return wrong("--%w", err)
		}
		scope := counting.Scope{Always: true, From: q.From, Until: q.Until}
		if *standard != "" {
			scope.Standard = q.Standard
		}
		return g.with(cmd, func(in *app.Instance) error {
			changes, err := in.Recount(cmd.Context(), scope)
			if err != nil {
				return err
			}
			if len(changes.Recounted)+len(changes.Sealed) == 0 {
				fmt.Fprintln(in.Messages, in.WhyEmpty(cmd.Context(), q))
			}
			if *asJSON {
				return printJSON(cmd.OutOrStdout(), changes)
			}
			return changes.WriteText(cmd.OutOrStdout())
		})
	}
	return cmd
}
