package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/config"
)

func renameCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rename OLD NEW",
		Short: "Give a repository another name",
		Long: `Give a repository another name.

Its counts, sealed months and catalog go with it, and logs that were read before add
nothing. The old name goes on standing for it, so old links and badges keep working.`,
		Example: `  footfall rename main eprints`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("give the repository's name and its new name")
			}
			return config.CheckRepositoryName(args[1])
		},
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		from, to := args[0], args[1]
		return g.revising(cmd, func(in *app.Instance) error {
			renamed, err := in.Rename(cmd.Context(), from, to)
			if err != nil {
				return err
			}
			if renamed {
				fmt.Fprintf(cmd.OutOrStdout(), "%s is called %s now. Links with the old name keep working.\n", from, to)
			} else {
				fmt.Fprintf(cmd.OutOrStdout(), "%s is called %s already.\n", from, to)
			}
			for _, note := range in.OldNames("") {
				fmt.Fprintln(cmd.ErrOrStderr(), "Warning:", note)
			}
			return nil
		})
	}
	return cmd
}
