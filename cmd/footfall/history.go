package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/text"
)

func historyCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Keep the figures of the tool that you used before",
		Example: `  footfall history import --label IRStats2 old.csv
  footfall history remove IRStats2`,
		RunE: needSubcommand,
	}
	cmd.AddCommand(historyImportCommand(g), historyRemoveCommand(g))
	return cmd
}

func historyImportCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import --label NAME FILE|- ...",
		Short: "Read earlier figures from CSV",
		Long: `Read earlier figures from CSV with the columns document, month, views and downloads.
A column until in place of month gives one total up to that day.

Pages show them under their label and in the all-time totals. They are never in a
COUNTER report or the feed. A month in which the repository has events is passed over.

The rows replace all that the label held for the repository, so name all its files at once.`,
		Example: `  footfall history import --label IRStats2 old.csv
  footfall history import --label AWStats --repository journals 2019.csv 2020.csv`,
		Args: func(_ *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return errors.New("name a file, or - for standard input")
			}
			return nil
		},
	}
	label := cmd.Flags().String("label", "", "the `NAME` under which pages show the figures")
	repository := cmd.Flags().String("repository", "", "the `NAME` of the repository, for rows that name none (default: the only one)")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		key := history.Key{Repository: *repository, Label: strings.TrimSpace(*label)}
		if err := history.CheckLabel(key.Label); err != nil {
			return wrong("--label: %w", err)
		}
		if err := config.CheckRepositoryName(key.Repository); key.Repository != "" && err != nil {
			return wrong("--repository: %w", err)
		}
		return g.with(cmd, func(in *app.Instance) error {
			return in.ImportHistory(cmd.Context(), key, paths, cmd.InOrStdin(), cmd.OutOrStdout())
		})
	}
	return cmd
}

func historyRemoveCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "remove NAME",
		Short:   "Take the earlier figures with a label out again",
		Example: `  footfall history remove IRStats2`,
		Args: func(_ *cobra.Command, labels []string) error {
			if len(labels) != 1 || strings.TrimSpace(labels[0]) == "" {
				return errors.New("name one label, in quotes if it has spaces")
			}
			return nil
		},
	}
	repository := cmd.Flags().String("repository", "", "only those of the repository of this `NAME`")
	cmd.RunE = func(cmd *cobra.Command, labels []string) error {
		key := history.Key{Repository: *repository, Label: strings.TrimSpace(labels[0])}
		return g.with(cmd, func(in *app.Instance) error {
			n, err := in.RemoveHistory(cmd.Context(), key)
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Removed %s of %q.\n", text.Plural(n, "row"), key.Label)
			}
			return err
		})
	}
	return cmd
}
