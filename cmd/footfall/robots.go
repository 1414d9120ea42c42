package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/counting"
)

func robotsCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "robots",
		Short: "Work with the lists of robots",
		Example: `  footfall robots update
  footfall robots check < agents.txt`,
		RunE: needSubcommand,
	}
	cmd.AddCommand(robotsUpdateCommand(g), robotsRemoveCommand(g), robotsCheckCommand(g))
	return cmd
}

func robotsUpdateCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "update",
		Short: "Install COUNTER's lists of robots, and correct the past",
		Long: `Install COUNTER's lists of robots, counter_bots.json and robots.json, count the
past again, and print what changed.

If one list is refused, none is installed and the earlier ones stay.`,
		Example: `  footfall robots update
  footfall robots update --from counter_bots.json --from robots.json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return wrong("name each list with --from")
			}
			return nil
		},
	}
	from := cmd.Flags().StringArray("from", nil, "a list's `URL`, file or directory; may be repeated (default: COUNTER's repository on GitHub)")
	asJSON := cmd.Flags().Bool("json", false, "print what changed as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		sources := *from
		if !cmd.Flags().Changed("from") {
			sources = counting.PublishedLists()
		} else if len(sources) == 0 || slices.Contains(sources, "") {
			return wrong("--from is empty; name a URL, a file or a directory")
		}
		lists, err := counting.FetchLists(cmd.Context(), sources)
		if err != nil {
			return fmt.Errorf("%w.\nNothing was installed; the earlier lists stay in force", err)
		}
		return changeLists(g, cmd, lists, nil, *asJSON)
	}
	return cmd
}

func robotsRemoveCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "remove LIST ...",
		Short: "Remove an installed list, and correct the past",
		Long: `Remove an installed list, count the past again, and print what changed.

The lists are counter-robots (counter_bots.json) and counter-ai (robots.json).`,
		Example: "  footfall robots remove counter-ai",
	}
	asJSON := cmd.Flags().Bool("json", false, "print what changed as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var kinds []counting.ListKind
		for _, name := range args {
			kinds = append(kinds, counting.ListKind(name))
		}
		unknown := func(kind counting.ListKind) bool { return !slices.Contains(counting.ListKinds(), kind) }
		if len(kinds) == 0 || slices.ContainsFunc(kinds, unknown) {
			return wrong("name the lists to remove: %s, %s or both", counting.PatternList, counting.NameList)
		}
		return changeLists(g, cmd, nil, kinds, *asJSON)
	}
	return cmd
}

func changeLists(g *globals, cmd *cobra.Command, install []counting.List, remove []counting.ListKind, asJSON bool) error {
	return g.with(cmd, func(in *app.Instance) error {
		update, err := in.ChangeLists(cmd.Context(), install, remove)
		if err != nil {
			return err
		}
		if asJSON {
			return printJSON(cmd.OutOrStdout(), update)
		}
		return update.WriteText(cmd.OutOrStdout())
	})
}

func robotsCheckCommand(g *globals) *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Say of each user agent on standard input whether it is a robot",
		Long: `Read user agents from standard input, one a line, and print for each
"robot" or "browser", a tab and the reason. The installed lists and those in the
settings apply.`,
		Example: `  echo 'Wget/1.21.3' | footfall robots check`,
		Args:    onlyFlags,
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := g.settings(cmd)
			if err != nil {
				return err
			}
			if err := g.checkDir(); err != nil {
				return err
			}
			lists, err := app.AgentLists(cmd.Context(), g.data, g.store, settings)
			if err != nil {
				return err
			}
			return app.CheckAgents(lists, cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
}
