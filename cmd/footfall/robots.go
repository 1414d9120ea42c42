package main

import (
	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/pipeline"
)

func robotsCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "robots",
		Short:   "Work with the lists of robots",
		Example: "  footfall robots check < agents.txt",
		RunE:    needSubcommand,
	}
	cmd.AddCommand(&cobra.Command{
		Use:   "check",
		Short: "Say of each user agent on standard input whether it is a robot",
		Long: `Read user agents from standard input, one a line, and print for each
"robot" or "browser", a tab and the reason.`,
		Example: `  echo 'Wget/1.21.3' | footfall robots check`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if _, err := g.settings(cmd); err != nil {
				return err
			}
			lists, err := filter.NewLists(filter.ListOptions{})
			if err != nil {
				return err
			}
			return pipeline.CheckAgents(lists, cmd.InOrStdin(), cmd.OutOrStdout())
		},
	})
	return cmd
}
