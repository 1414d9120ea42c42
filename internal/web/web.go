// Package web serves the pages, the API and the feed.
package web

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/feed"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/provider"
	"github.com/footfall-stats/footfall/internal/receiver"
	"github.com/footfall-stats/footfall/internal/report"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/web/api"
	"github.com/footfall-stats/footfall/internal/web/pages"
)

// NewSite returns the routes of a store's site. It makes the token files that are missing.
// Until ctx ends, it tells mon when the counts fall behind.
func NewSite(ctx context.Context, in *counting.Counts, pixels *receiver.Recorder, tracker *receiver.Tracker, mon *monitor.Monitor) (http.Handler, error) {
	usage, err := feed.Serving(ctx, in)
	if err != nil {
		return nil, fmt.Errorf("preparing the usage feed: %w", err)
	}
	feedToken, err := openToken(filepath.Join(in.Dir, config.FeedTokenFile))
	if err != nil {
		return nil, err
	}
	adminToken, err := openToken(filepath.Join(in.Dir, config.AdminTokenFile))
	if err != nil {
		return nil, err
	}
	if mon != nil {
		go in.WatchCounts(ctx, mon)
	}
	hosts, err := feed.StoreHosts(ctx, in)
	if err != nil {
		return nil, fmt.Errorf("finding the repositories' host names: %w", err)
	}
	source := stats.New(ctx, in.Store, in.Catalog)
	source.Provided = stats.WatchProvided(ctx, in.Store, func() []string { return provider.Repositories(in.Settings.Current()) })
	source.HiddenSites = func() []string { return in.Settings.Current().HideReferrers }
	source.Settings = in.Settings.Current
	go source.KeepWarm(ctx, pages.DefaultMonths)
	mux := http.NewServeMux()
	site := pages.New(in, source)
	site.Brand, err = pages.NewBrand(in.Settings.Current().Site)
	if err != nil { // A missing image is no reason to stop counting.
		slog.Warn(err.Error())
		mon.Warn("logo", "On the pages, "+err.Error()+", and restart.")
	}
	site.Route(mux)
	mux.Handle("GET /admin", adminToken.guard(site.Admin(mon)))
	api.Route(mux, source, api.Provider{Name: func() string { return in.Settings.Current().Feed.Name }, Zone: in.Zone, Hosts: hosts})
	api.RouteCounter(mux, &report.Source{Store: in.Store, Catalog: in.Catalog, Zone: in.Zone, Now: time.Now}, in.Settings)
	mux.Handle(badgeRoute, badgeHandler(source))
	mux.HandleFunc("GET /pixel.gif", pixelHandler(pixels))
	routeTracker(mux, tracker)
	(&health{mon: mon, counts: in}).route(mux, adminToken)
	mux.Handle("/oai", feedToken.guard(usage))
	return underPrefix(func() string { return in.Settings.Current().PublicURL }, guardCatalog(pages.KeepSlashes(mux))), nil
}

// underPrefix serves the routes below the public URL's path as well, since some
// proxies strip it and others do not.
func underPrefix(publicURL func() string, routes http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		public, err := url.Parse(publicURL())
		switch {
		case err != nil || public.Path == "":
			routes.ServeHTTP(w, r)
		case r.URL.Path == public.Path:
			http.Redirect(w, r, public.EscapedPath()+"/", http.StatusMovedPermanently)
		case strings.HasPrefix(r.URL.Path, public.Path+"/"):
			http.StripPrefix(public.Path, routes).ServeHTTP(w, r)
		default:
			routes.ServeHTTP(w, r)
		}
	})
}

func tryLater(w http.ResponseWriter) {
	w.Header().Set("Retry-After", "60")
	http.Error(w, "The statistics cannot be read just now. Try again in a minute.", http.StatusServiceUnavailable)
}

// Waiting returns the routes for the time before the store can be opened.
func Waiting(dir, publicURL string, mon *monitor.Monitor) (http.Handler, error) {
	monitoring, err := Monitoring(dir, mon)
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle("/healthz", monitoring)
	mux.Handle("/metrics", monitoring)
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) { tryLater(w) })
	return underPrefix(func() string { return publicURL }, mux), nil
}
