package main

import (
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
)

const defaultListen = "127.0.0.1:8080"

func serveCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [FILE ...]",
		Short: "Follow the logs, and serve the pages, the API and the feed",
		Long: `Follow the logs, and serve the pages, the API and the feed.

A FILE may be a directory, a quoted glob, or - for standard input. Name only the
current log: its rotated and compressed copies are found, also after a pause.`,
		Example: `  footfall serve /var/log/apache2/access.log
  footfall serve '/var/log/nginx/*.access.log'
  footfall serve --listen :8080`,
	}
	reading := declareReading(cmd)
	address := cmd.Flags().String("listen", defaultListen, "the `ADDRESS` to serve on")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := checkReading(reading); err != nil {
			return err
		}
		settings, err := g.settings(cmd)
		if err != nil {
			return err
		}
		listener, err := listen(cmd.Context(), *address)
		if err != nil {
			return err
		}
		defer listener.Close()
		err = app.Service{
			Dir: g.data, StoreURL: g.store, Settings: settings, Reading: *reading, Patterns: paths,
			Out: cmd.OutOrStdout(), Messages: cmd.ErrOrStderr(), CatalogLoaded: allowMemoryForCatalog,
		}.Run(cmd.Context(), listener)
		if cmd.Context().Err() != nil && errors.Is(err, context.Canceled) {
			return nil // a signal is how a server ends, also while it starts
		}
		return err
	}
	return cmd
}

func listen(ctx context.Context, address string) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, wrong("--listen: %q is not HOST:PORT or :PORT", address)
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w. Choose another address with --listen", err)
	}
	return listener, nil
}
