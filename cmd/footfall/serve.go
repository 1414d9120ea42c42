package main

import (
	"context"
	"fmt"
	"net"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/pipeline"
	"github.com/footfall-stats/footfall/internal/web"
)

func serveCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [FILE ...]",
		Short: "Read the files, then serve the pages, the API and the feed",
		Example: `  footfall serve /var/log/apache2/access.log
  footfall serve --listen :8080`,
	}
	reading := declareReading(cmd)
	address := cmd.Flags().String("listen", "127.0.0.1:8080", "the `ADDRESS` to serve on")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := checkReading(reading); err != nil {
			return err
		}
		return g.with(cmd, func(in *pipeline.Instance) error {
			ctx := cmd.Context()
			listener, err := listen(ctx, *address)
			if err != nil {
				return err
			}
			defer listener.Close()
			if len(paths) > 0 {
				report, err := in.Import(ctx, *reading, paths)
				if err != nil {
					return err
				}
				_ = report.WriteSummary(cmd.ErrOrStderr())
				if err := printProblems(cmd.ErrOrStderr(), report); err != nil {
					return err
				}
			} else if err := in.CatchUp(ctx); err != nil {
				return err
			}
			site, err := web.NewSite(ctx, in, nil)
			if err != nil {
				return err
			}
			site.Announce(cmd.OutOrStdout(), listener.Addr())
			return web.Serve(ctx, listener, site)
		})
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
