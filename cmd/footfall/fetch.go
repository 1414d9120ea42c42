package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/provider"
)

func fetchCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fetch",
		Short: "Fetch the counts of all copies from the statistics provider",
		Long: `Fetch the counts of all copies from the statistics provider.

The provider is a repository's provider_url in the settings. "serve" fetches by
itself, and shows the figures beside each document's own. After a failure the
last figures stay.`,
		Example: `  footfall fetch
  footfall fetch --repository main`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 { // not quoted: it may be a URL with a token
				return errors.New("this command takes no argument; write the provider's URL in the settings, as provider_url under [[repository]]")
			}
			return nil
		},
	}
	only := cmd.Flags().String("repository", "", "only for the repository `NAME` (default: all that have a provider)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return g.with(cmd, func(in *app.Instance) (failed error) {
			names := slices.DeleteFunc(provider.Repositories(in.Settings.Current()), func(name string) bool { return *only != "" && name != *only })
			if len(names) == 0 {
				return wrong(`there is no provider to ask. In the settings, write provider_url = "https://provider.example" under the repository's [[repository]]`)
			}
			mon := monitor.New("fetch")
			defer mon.Publishing(cmd.Context(), in.Store)()
			for _, name := range names {
				switch fetched, err := provider.Fetch(cmd.Context(), in.ProviderHome(), name); {
				case cmd.Context().Err() != nil:
					return cmd.Context().Err()
				case err != nil:
					mon.Failed(provider.FetchPart(name), err)
					fmt.Fprintf(cmd.ErrOrStderr(), "footfall: %s: %s.\n", name, err)
					failed = errReported
				case len(fetched.Documents) == 0:
					fmt.Fprintf(cmd.OutOrStdout(), "%s: %s has no figures yet. It must first harvest the feed.\n", name, fetched.Provider)
				default:
					fmt.Fprintf(cmd.OutOrStdout(), "%s: documents with figures from %s: %d.\n", name, fetched.Provider, len(fetched.Documents))
				}
			}
			return failed
		})
	}
	return cmd
}
