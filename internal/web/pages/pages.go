// Package pages serves the pages for people. They need no script, and all their
// links are relative, so they work under any path prefix.
package pages

import (
	"net/http"

	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/geoip"
	"github.com/footfall-stats/footfall/internal/stats"
)

// DefaultMonths is how many months a page shows if no period is chosen.
const DefaultMonths = 12

// Pages answers the routes of the pages.
type Pages struct {
	// Brand is set before the first request, if at all.
	Brand Brand

	counts  *counting.Counts
	source  *stats.Source
	names   repositoryNames
	cache   *stats.Cache[string, []byte]
	exports chan struct{} // a semaphore for the long downloads, which read the store while they are sent
}

// New returns the pages of a store.
func New(in *counting.Counts, source *stats.Source) *Pages {
	return &Pages{counts: in, source: source, cache: stats.NewCache[string, []byte](maxCachedBytes), exports: make(chan struct{}, maxExports)}
}

// databases describes the country and network databases. A damaged one is left out; the status names it.
func (p *Pages) databases() geoip.Summaries {
	databases, _ := geoip.InUse(p.counts.Dir, p.counts.Settings.Current().GeoIP)
	return databases
}

// Route adds the public pages to a router.
func (p *Pages) Route(mux *http.ServeMux) {
	mux.HandleFunc("GET /static/style.css", serveStyle)
	mux.HandleFunc("GET /static/icon.svg", serveIcon)
	mux.HandleFunc("GET /static/accent.css", p.serveAccent)
	mux.HandleFunc("GET /static/logo", p.serveLogo)
	mux.HandleFunc("GET /static/world.svg", serveWorld)
	mux.Handle("GET /annual", p.handle(p.annual))
	mux.Handle("GET /annual/{year}", p.handle(p.annual))
	mux.Handle("GET /reports", p.handle(p.counter))
	mux.Handle("GET /reports/{id}", p.handle(p.counter))
	mux.Handle("GET /method", p.handle(p.method))
	mux.Handle("GET /{$}", p.handle(p.home))
	mux.Handle("GET /documents/{repository}", p.handle(p.document))
	mux.Handle("GET /documents/{repository}/{id...}", p.handle(p.document))
	mux.Handle("GET /embed/{repository}", p.handle(p.embed))
	mux.Handle("GET /embed/{repository}/{id...}", p.handle(p.embed))
	mux.Handle("GET /works", p.handle(p.work))
	mux.Handle("GET /works/{id...}", p.handle(p.work))
	mux.Handle("GET /authors", p.handle(p.author))
	mux.Handle("GET /collections/{repository}", p.handle(p.collection))
	mux.Handle("GET /authors/{id...}", p.handle(p.author))
	mux.Handle("GET /collections/{repository}/{id...}", p.handle(p.collection))
	mux.Handle("/", p.handle(noPage))
}
