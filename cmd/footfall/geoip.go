package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/geoip"
)

func geoipCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "geoip",
		Short:   "Work with the country and network databases",
		Example: "  footfall geoip update",
		RunE:    needSubcommand,
	}
	cmd.AddCommand(geoipUpdateCommand(g))
	return cmd
}

func geoipUpdateCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "update",
		Short: "Install free country and network databases",
		Long: `Install a country database and a network (ASN) database in the data directory.
They tell a request's country, and whether it came from a hosting company.

A database is an .mmdb file of DB-IP, MaxMind or ip-location-db, or a .csv file
of address ranges. It may be packed as .gz or .tar.gz. If one is refused, none
is installed and the earlier ones stay.`,
		Example: `  footfall geoip update
  footfall geoip update --from GeoLite2-Country.tar.gz --from GeoLite2-ASN.tar.gz`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return wrong("name each database with --from")
			}
			return nil
		},
	}
	from := cmd.Flags().StringArray("from", nil, "a database's `URL` or file; may be repeated (default: DB-IP's Lite databases of this month)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		sources := *from
		if !cmd.Flags().Changed("from") {
			sources = geoip.Published()
		} else if len(sources) == 0 || slices.Contains(sources, "") {
			return wrong("--from is empty; name a URL or a file")
		}
		settings, err := g.settings(cmd)
		if err != nil {
			return err
		}
		update, err := geoip.Fetch(cmd.Context(), sources, time.Now())
		if err != nil {
			return fmt.Errorf("%w.\nNothing was installed; the earlier databases stay in use", err)
		}
		installed, err := update.Install(g.data)
		printInstalled(cmd.OutOrStdout(), installed)
		if len(installed) > 0 && g.mayHaveStore() {
			fmt.Fprintln(cmd.OutOrStdout(), "To apply this to earlier requests, import their logs again.")
		}
		if settings.GeoIP != "" && installed.Has(geoip.Countries) {
			fmt.Fprintln(cmd.ErrOrStderr(), "Note: countries still come from the file that the setting geoip names. Remove that setting to use the installed database.")
		}
		return err
	}
	return cmd
}

func printInstalled(w io.Writer, installed geoip.Summaries) {
	for _, database := range installed {
		fmt.Fprintf(w, "Installed %s.\n", database)
	}
	for _, credit := range installed.Credits() {
		fmt.Fprintf(w, "The licence asks for this credit, which the pages now show: %s, %s\n", credit.Text, credit.URL)
	}
}

// mayHaveStore is false only if the store would be a file, and that file does not exist.
func (g *globals) mayHaveStore() bool {
	_, err := os.Stat(filepath.Join(g.data, config.StoreFile))
	return g.store != "" || !errors.Is(err, fs.ErrNotExist)
}
