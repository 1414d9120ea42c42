package main

import (
	"cmp"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/config"
)

const senderSettings = `%[1]s

Keep this address secret: whoever has it can add to the counts of %[2]s.

DSpace 7 and later, in config/local.cfg:

    irus.statistics.tracker.enabled = true
    irus.statistics.tracker.environment = production
    irus.statistics.tracker.produrl = %[1]s

  Restart DSpace, and have cron run "dspace retry-tracker -r" every hour.

EPrints with the IRUS plug-in, in archives/ARCHIVE/cfg/cfg.d/zzz_footfall.pl:

    $c->{pirus}->{tracker} = "%[1]s";

  Restart Apache and the indexer.

Hyrax with the gem irus_analytics, under "production:" in config/irus_analytics_config.yml:

    enabled: true
    irus_server_address: %[1]s

  Restart Hyrax and its Resque workers. The gem needs an address with https.
`

func trackerCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tracker",
		Short: "Print the address to which a platform can send its usage",
		Long: `Print the address to which a platform can send its usage.

DSpace, EPrints and Hyrax can report each view and download, as they did to IRUS.
"serve" receives these messages, and so does "ship --listen". Each repository has
its own secret address. It needs no entry in the settings.`,
		Example: `  footfall tracker
  footfall tracker --repository theses
  footfall tracker --repository theses --renew`,
		Args: cobra.NoArgs,
	}
	named := cmd.Flags().String("repository", "", "the repository's `NAME` (default: the only one that is set up, else main)")
	renew := cmd.Flags().Bool("renew", false, "replace the repository's secret; the old address stops working at once")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return g.withOpened(cmd, app.OpenExisting, func(in *app.Instance) error {
			settings := in.Settings.Current()
			name, err := trackedRepository(settings, *named)
			if err != nil {
				return err
			}
			path, err := in.TrackerPath(cmd.Context(), name, *renew)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), senderSettings, cmp.Or(settings.PublicURL, localURL(cmp.Or(os.Getenv(variable("listen")), settings.Flags["listen"])))+path, name)
			if settings.PublicURL == "" {
				fmt.Fprintln(cmd.ErrOrStderr(), "Note: public_url is not set, so this is the address on this machine. Set it if the platform runs on another.")
			}
			if *renew {
				fmt.Fprintf(cmd.ErrOrStderr(), "Note: if other hosts receive the tracker's messages, copy the file %s from %s to their data directories.\n", config.TrackerFile, in.Dir)
			}
			return nil
		})
	}
	return cmd
}

func trackedRepository(settings *config.Settings, named string) (string, error) {
	if named != "" {
		if err := config.CheckRepositoryName(named); err != nil {
			return "", wrong("--repository: %w", err)
		}
		return named, nil
	}
	var names []string
	for _, r := range settings.Repositories {
		names = append(names, r.Name)
	}
	switch len(names) {
	case 0:
		return config.DefaultRepository, nil
	case 1:
		return names[0], nil
	}
	return "", wrong("each repository has its own address. Name one with --repository: %.200s", strings.Join(names, ", "))
}

// localURL is where a process on this machine reaches "serve".
func localURL(listen string) string {
	host, port, _ := net.SplitHostPort(cmp.Or(listen, defaultListen))
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	return "http://" + net.JoinHostPort(host, port)
}
