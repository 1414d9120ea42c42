package main

import (
	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/stats"
)

func explainCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain --document ID",
		Short: "Show how a document's requests became its counts",
		Long: `Show how a document's requests became its counts.

Each request is on exactly one line: that of its status, a robot rule or the
standard's window, or the last, which is what "footfall counts" prints.`,
		Example: `  footfall explain --document 4892
  footfall explain --document 10568/81964 --standard logec --from 2026-03 --until 2026-03 --json`,
		Args: onlyFlags,
	}
	declareQuestion(cmd)
	cmd.Flags().Lookup("document").Usage = "the document's `ID`, as \"footfall counts\" prints it"
	asJSON := cmd.Flags().Bool("json", false, "print the explanation as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		q, err := stats.ParseQuery(flagValue(cmd))
		if err != nil {
			return wrong("--%w", err)
		}
		if q.Documents == nil {
			return wrong(`name a document with --document; "footfall counts" lists the ids`)
		}
		return g.reading(cmd, func(in *app.Instance) error {
			if err := in.CatchUp(cmd.Context()); err != nil {
				return err
			}
			account, err := in.Explain(cmd.Context(), q)
			if err != nil {
				return err
			}
			if *asJSON {
				return printJSON(cmd.OutOrStdout(), account)
			}
			return account.WriteText(cmd.OutOrStdout())
		})
	}
	return cmd
}
