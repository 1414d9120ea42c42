// Package web serves the pages, the API and the feed.
package web

import (
	"context"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/footfall-stats/footfall/internal/handback"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/pipeline"
	"github.com/footfall-stats/footfall/internal/pipeline/fetching"
	"github.com/footfall-stats/footfall/internal/pipeline/pixel"
	"github.com/footfall-stats/footfall/internal/readership"
	"github.com/footfall-stats/footfall/internal/web/api"
	"github.com/footfall-stats/footfall/internal/web/pages"
)

// Site answers all routes.
type Site struct {
	http.Handler
	*pipeline.Instance
	Readership *readership.Source
	pixels     *pixel.Recorder
}

// NewSite returns an instance's site. It makes the token files that are missing.
// Until ctx ends, it tells mon when the counts fall behind.
func NewSite(ctx context.Context, in *pipeline.Instance, mon *monitor.Monitor) (*Site, error) {
	feed, err := in.Feed(ctx)
	if err != nil {
		return nil, err
	}
	feedToken, err := OpenToken(filepath.Join(in.Dir, pipeline.FeedTokenFile))
	if err != nil {
		return nil, err
	}
	adminToken, err := OpenToken(filepath.Join(in.Dir, pipeline.AdminTokenFile))
	if err != nil {
		return nil, err
	}
	if mon != nil {
		go in.WatchCounts(ctx, mon)
	}
	s := &Site{Instance: in, Readership: readership.New(ctx, in.Store, in.Catalog)}
	if s.pixels, err = in.PixelRecorder(ctx, mon); err != nil {
		return nil, err
	}
	hosts, err := in.Hosts(ctx)
	if err != nil {
		return nil, err
	}
	s.Readership.Provided = handback.Watch(ctx, in.Store, fetching.Repositories(in.Settings))
	go s.Readership.KeepWarm(ctx, pages.DefaultMonths)
	mux := http.NewServeMux()
	site := pages.New(in, s.Readership)
	site.Route(mux)
	mux.Handle("GET /admin", adminToken.guard(site.Admin(mon)))
	api.Route(mux, in.Store, s.Readership, api.Provider{Name: in.Settings.Feed.Name, Zone: in.Zone, Hosts: hosts})
	api.RouteCounter(mux, in.Reports())
	mux.Handle(badgeRoute, badgeHandler(s.Readership))
	mux.HandleFunc("GET /pixel.gif", s.pixel)
	(&health{mon: mon, in: in}).route(mux, adminToken)
	mux.Handle("/oai", feedToken.guard(feed))
	s.Handler = underPrefix(in.Settings.PublicURL, pages.KeepSlashes(mux))
	return s, nil
}

// underPrefix serves the routes below the public URL's path as well, since some
// proxies strip it and others do not.
func underPrefix(publicURL string, routes http.Handler) http.Handler {
	public, err := url.Parse(publicURL)
	if err != nil || public.Path == "" {
		return routes
	}
	stripped := http.StripPrefix(public.Path, routes)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.URL.Path == public.Path:
			http.Redirect(w, r, public.EscapedPath()+"/", http.StatusMovedPermanently)
		case strings.HasPrefix(r.URL.Path, public.Path+"/"):
			stripped.ServeHTTP(w, r)
		default:
			routes.ServeHTTP(w, r)
		}
	})
}

func tryLater(w http.ResponseWriter) {
	w.Header().Set("Retry-After", "60")
	http.Error(w, "The statistics cannot be read just now. Try again in a minute.", http.StatusServiceUnavailable)
}
