package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/geoip"
)

func restoreCommand(g *globals) *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Fill an empty store from a backup",
		Long: `Fill an empty store from a backup, which may be of the other kind of store.

The key, tokens and settings go into the data directory unless it has them.
If the command is cut off, run it again.`,
		Example: `  footfall restore --data /srv/footfall footfall.backup
  footfall restore --store clickhouse://localhost:9000/footfall footfall.backup`,
		Args: needOne("the backup's file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			settings, err := g.settings(cmd)
			if err != nil {
				return err
			}
			total, err := app.Restore(cmd.Context(), args[0], g.data, g.store, settings, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			printArchived(cmd.OutOrStdout(), "Restored", total)
			databases, _ := geoip.InUse(g.data, "") // A damaged database is as good as none.
			if len(databases) == 0 {
				fmt.Fprintln(cmd.ErrOrStderr(), `Note: a backup holds no country or network database. If you used them, run "footfall geoip update" `+
					`before "import" or "serve". A log that is read again without them loses its countries and networks.`)
			}
			return nil
		},
	}
}
