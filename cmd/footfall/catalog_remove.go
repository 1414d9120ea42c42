package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/text"
)

func catalogRemoveCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "remove",
		Short: "Empty a repository's catalog",
		Long: `Empty a repository's catalog, and count the months that are not sealed without it.

It says what will go, and asks first. The next harvest reads every record again.`,
		Example: `  footfall catalog remove
  footfall catalog remove --yes --repository eprints`,
		Args: onlyFlags,
	}
	repository := cmd.Flags().String("repository", "", "the `NAME` of the repository (default: the only one with a catalog)")
	yes := cmd.Flags().BoolP("yes", "y", false, "do not ask")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return g.withFinished(cmd, func(in *app.Instance) error { return removeCatalog(cmd, in, *repository, *yes) })
	}
	return cmd
}

func removeCatalog(cmd *cobra.Command, in *app.Instance, repository string, yes bool) error {
	sizes, err := in.CatalogSizes(cmd.Context())
	if err != nil {
		return err
	}
	names := slices.Sorted(maps.Keys(sizes))
	switch {
	case repository != "":
		if err := in.CheckRepository(cmd.Context(), repository); err != nil {
			return err
		}
	case len(names) == 1:
		repository = names[0]
	case len(names) > 1:
		return wrong("several repositories have a catalog. Name one of %s with --repository", strings.Join(names, ", "))
	}
	if sizes[repository] == 0 {
		fmt.Fprintln(cmd.OutOrStdout(), "That catalog is empty. Nothing was changed.")
		return nil
	}
	catalog := fmt.Sprintf("The catalog of %s, with %s,", repository, text.Plural(sizes[repository], "document"))
	if !yes {
		fmt.Fprintln(cmd.ErrOrStderr(), catalog, "will go.")
		if err := askFirst(cmd, "Remove it?"); err != nil {
			return err
		}
	}
	if err := in.RemoveCatalog(cmd.Context(), repository); err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), catalog, "is removed.")
	if set := in.Settings.Current().Repository(repository); set.Catalog != "" || set.OAIURL != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), `Warning: it will be filled again while the settings give it a "catalog" or an "oai_url".`)
	}
	return nil
}
