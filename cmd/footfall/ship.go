package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/kafka"
)

func shipCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ship --kafka HOST:PORT [FILE ...]",
		Short: "Follow logs, pseudonymize them, and send the events to Kafka",
		Long: `Follow logs, pseudonymize them, and send the events to Kafka.

No address leaves this host. Every shipper of a store needs the same file "key"
in its data directory, and the same time_zone.

With --listen it also receives what platforms send to the tracker, and needs no FILE.`,
		Example: `  footfall ship --kafka kafka.example.org:9092 /var/log/nginx/access.log
  footfall ship --kafka kafka.example.org:9092 --once --repository theses old/*.gz`,
	}
	reading := declareReading(cmd)
	k := declareKafka(cmd, "send what is there, and exit")
	k.tracks = true
	cmd.Flags().Lookup("listen").Usage = "serve the tracker, /healthz and /metrics on this `ADDRESS`"
	cmd.RunE = func(cmd *cobra.Command, patterns []string) error {
		if err := needLogs(cmd, patterns); err != nil && (k.listen == "" || k.once) {
			return callError{err}
		}
		if err := checkReading(reading); err != nil {
			return err
		}
		return k.with(cmd, g, func(ctx context.Context, route kafka.Route) error {
			r, err := route.Ship(ctx, *reading, patterns)
			if r == nil || !route.Once {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Lines: %s. Sent %s, duplicate %s, ignored %s, unreadable %s.\n",
				humanize.Comma(r.Lines), humanize.Comma(r.Stored), humanize.Comma(r.Duplicate), humanize.Comma(r.Ignored), humanize.Comma(r.Unreadable))
			return cmp.Or(err, printProblems(cmd.ErrOrStderr(), r))
		})
	}
	return cmd
}
