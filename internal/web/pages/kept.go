package pages

import (
	"bytes"
	"fmt"
	"slices"
	"sync"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/stats"
)

const (
	htmlType = "text/html; charset=utf-8"
	// keptBytes bounds each of the two generations of kept pages.
	keptBytes = 16 << 20
)

// keptPages holds the pages of the documents that are asked for most, for as long
// as the counts and the catalog stay the same. A page that is not asked for during
// one generation is dropped with the next.
type keptPages struct {
	mu         sync.Mutex
	young, old map[string][]byte
	bytes      int
}

func (k *keptPages) get(key string) []byte {
	k.mu.Lock()
	defer k.mu.Unlock()
	page := k.young[key]
	if page == nil {
		page = k.old[key]
		if page != nil {
			k.add(key, page)
		}
	}
	return page
}

func (k *keptPages) add(key string, page []byte) {
	k.bytes += len(key) + len(page)
	if k.bytes > keptBytes || k.young == nil {
		k.old = k.young
		k.young = map[string][]byte{}
		k.bytes = len(key) + len(page)
	}
	k.young[key] = page
}

// sendKept answers with a kept page and reports true, or else has the page kept once it is made.
func (p *Pages) sendKept(q *inquiry) bool {
	// A provider's figures change without the store's counts.
	if slices.ContainsFunc(p.in.Settings.Current().Repositories, func(r config.Repository) bool { return r.Provider.URL != "" }) {
		return false
	}
	r := q.r
	key := fmt.Sprintf("%s %d %s %q %q %s", q.now.Version(stats.Question{}), len(q.repositories), q.lang.Code, r.Host, r.Header.Get("X-Forwarded-Proto"), r.RequestURI)
	if page := p.kept.get(key); page != nil {
		q.send(htmlType, page)
		return true
	}
	q.keep = func(page []byte) {
		p.kept.mu.Lock()
		defer p.kept.mu.Unlock()
		p.kept.add(key, bytes.Clone(page))
	}
	return false
}
