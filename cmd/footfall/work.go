package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/kafka"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

func workCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "work --kafka HOST:PORT",
		Short: "Store and count what arrives in Kafka",
		Long: `Store and count what arrives in Kafka.

The stage anonymize turns the raw topic's lines into events, and needs the key.
The stage count stores the events and keeps the counts current, and needs the
store. Any number of workers share the partitions.`,
		Example: `  footfall work --kafka kafka.example.org:9092 --store clickhouse://db.example.org:9000/footfall
  footfall work --kafka kafka.example.org:9092 --stage count --once`,
		Args: onlyFlags,
	}
	w := &kafka.Worker{}
	reading := declareReading(cmd)
	k := declareKafka(cmd, "exit when the counts include all that was there")
	stage := cmd.Flags().String("stage", "", "run one `STAGE` only: anonymize or count")
	cmd.Flags().StringVar(&w.RawTopic, "raw-topic", "footfall.raw", "the `TOPIC` of other shippers' log lines")
	cmd.Flags().StringVar(&w.Group, "group", "", "the count stage's consumer `GROUP` (default: named after the store)")
	cmd.Flags().BoolVar(&w.SkipRefused, "skip-refused", false, "pass over messages of another key, time zone or release, for good")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkReading(reading); err != nil {
			return err
		}
		if !slices.Contains([]string{"", "anonymize", "count"}, *stage) {
			return wrong("--stage: choose anonymize or count, or leave it out for both")
		}
		return k.with(cmd, g, func(ctx context.Context, route kafka.Route) (err error) {
			w.Route = route
			w.Reading = *reading
			if err := kafka.CheckTopic(w.RawTopic); err != nil {
				return wrong("--raw-topic: %w", err)
			} else if w.RawTopic == w.EventsTopic {
				return wrong("--raw-topic and --events-topic must differ")
			}
			if *stage == "count" {
				w.RawTopic = ""
			}
			if *stage != "anonymize" {
				var in *app.Instance
				in, err = awaitStore(ctx, g, route)
				if err != nil {
					return err
				}
				in.Messages = cmd.ErrOrStderr()
				in.CatalogLoaded = allowMemoryForCatalog
				w.Home = in.WorkerHome()
				defer func() { err = errors.Join(err, in.Close()) }()
				defer route.Monitor.Publishing(ctx, in.Store)()
			}
			if route.Once {
				defer printWork(cmd.OutOrStdout(), route.Monitor)
			}
			return w.Run(ctx)
		})
	}
	return cmd
}

// awaitStore lets a service wait for a store's server.
func awaitStore(ctx context.Context, g *globals, route kafka.Route) (in *app.Instance, err error) {
	err = route.Monitor.Retry(ctx, monitor.StorePart, 0, func(ctx context.Context) (err error) {
		in, err = app.Open(ctx, g.data, g.store, route.Settings)
		if errors.Is(err, app.ErrStoreURL) {
			return monitor.Permanent(wrong("--store: %w", err))
		} else if route.Once || g.store == "" || errors.Is(err, store.ErrNewer) || errors.Is(err, store.ErrOtherZone) {
			return monitor.Permanent(err)
		}
		return err
	})
	return in, err
}

// printWork writes a line for each topic that had messages, and one for each reason.
func printWork(w io.Writer, mon *monitor.Monitor) {
	sources := mon.Snapshot().Sources
	maps.DeleteFunc(sources, func(_ string, s monitor.Source) bool { return len(s.Lines) == 0 })
	if len(sources) == 0 {
		fmt.Fprintln(w, "Nothing new was taken in.")
	}
	for _, topic := range slices.Sorted(maps.Keys(sources)) {
		lines := sources[topic].Lines
		var totals []string
		var reasons strings.Builder
		for _, outcome := range []monitor.Outcome{monitor.Sent, monitor.Stored, monitor.Duplicate, monitor.Ignored, monitor.Unreadable} {
			if n := lines.Total(outcome); n > 0 {
				totals = append(totals, humanize.Comma(n)+" "+outcome)
			}
			for _, reason := range slices.Sorted(maps.Keys(lines[outcome])) {
				if reason != "" {
					fmt.Fprintf(&reasons, "%12s %s: %s\n", humanize.Comma(lines[outcome][reason]), outcome, reason)
				}
			}
		}
		fmt.Fprintf(w, "%s: %s\n%s", topic, strings.Join(totals, ", "), reasons.String())
	}
}
