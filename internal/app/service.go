package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/digest"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/provider"
	"github.com/footfall-stats/footfall/internal/receiver"
	"github.com/footfall-stats/footfall/internal/web"
)

// Service is the site together with the work that keeps it current.
type Service struct {
	Dir, StoreURL string
	Settings      *config.Settings
	Reading       ingest.Options
	Patterns      []string // of the logs to follow
	Out, Messages io.Writer
	// CatalogLoaded, if set, is told about how much memory the catalog takes.
	CatalogLoaded func(bytes int)
}

// Run serves until ctx ends. While the store cannot be opened it answers only
// /healthz and /metrics, and all else with 503.
func (s Service) Run(ctx context.Context, listener net.Listener) error {
	mon := monitor.New("serve")
	waiting, err := web.Waiting(s.Dir, s.Settings.PublicURL, mon)
	if err != nil {
		return err
	}
	var routes atomic.Pointer[http.Handler]
	routes.Store(&waiting)
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	serve := sync.OnceFunc(func() {
		group.Go(func() error {
			return web.Serve(ctx, listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*routes.Load()).ServeHTTP(w, r) }))
		})
	})
	announce := sync.OnceFunc(func() { s.announce(listener.Addr()) })

	var site http.Handler
	var pixels *receiver.Recorder
	in, err := Await(ctx, s.Dir, s.StoreURL, s.Settings, mon, func() {
		serve()
		announce()
	})
	if err == nil {
		defer in.Close()
		in.Messages = s.Messages
		in.CatalogLoaded = s.CatalogLoaded
		pixels, err = in.PixelRecorder(ctx, mon)
	}
	if err == nil {
		tracker := in.Tracker(mon)
		defer tracker.Close()
		site, err = web.NewSite(ctx, in.Counts, pixels, tracker, mon)
	}
	if err != nil {
		stop()
		return errors.Join(err, group.Wait())
	}
	defer mon.Publishing(ctx, in.Store)()
	savePixels := pixels.Saving(ctx)
	routes.Store(&site)
	serve()
	group.Go(func() error {
		in.watchStore(ctx, mon)
		return nil
	})
	group.Go(func() error {
		digest.Keep(ctx, in.Counts)
		return nil
	})
	group.Go(load.WatchNamed(ctx, in.CatalogHome(), mon))
	group.Go(func() error { return load.Keep(ctx, in.CatalogHome(), mon) })
	group.Go(func() error { return provider.KeepFetching(ctx, in.ProviderHome(), mon) })
	group.Go(func() error { return provider.KeepHarvesting(ctx, in.ProviderHome(), mon) })
	group.Go(func() error { return in.Follow(ctx, s.Reading, s.Patterns, mon, announce) })
	err = group.Wait()
	return cmp.Or(savePixels(), err)
}

// announce says where the site is. It names the token files, never the tokens.
func (s Service) announce(listening net.Addr) {
	host, port, _ := net.SplitHostPort(listening.String())
	if net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	local := "http://" + net.JoinHostPort(host, port)
	fmt.Fprintf(s.Out, "Counts: %s/\nFeed:   %s/oai (the password is in %s)\n",
		local, cmp.Or(s.Settings.PublicURL, local), filepath.Join(s.Dir, config.FeedTokenFile))
}
