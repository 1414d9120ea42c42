package pages

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/stats"
)

// maxCachedBytes bounds the cache of documents' pages.
const maxCachedBytes = 32 * mebibyte

// sendCached answers with a cached page and reports true. If there is none, it arranges
// for the page to be cached once it is made. The key holds all that the page depends on,
// so an outdated page is never found, and drops out in time.
func (p *Pages) sendCached(q *usageRequest) bool {
	settings := p.counts.Settings.Current()
	// A provider's figures change without the store's counts.
	if slices.ContainsFunc(settings.Repositories, func(r config.Repository) bool { return r.Provider.URL != "" }) {
		return false
	}
	r := q.r
	key := fmt.Sprintf("%s %x %d %d %s %q %q %q %s", q.now.Version(stats.Question{}), q.now.PairsVersion(), q.now.CoverageVersion(), len(q.repositories), q.lang.Code,
		settings.PublicURL, r.Host, r.Header.Get("X-Forwarded-Proto"), r.RequestURI)
	if page, ok := p.cache.Get(key); ok {
		q.send(htmlType, page)
		return true
	}
	q.keep = func(page []byte) { p.cache.Add(key, bytes.Clone(page), len(key)+len(page)) }
	return false
}
