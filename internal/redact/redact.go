// Package redact takes secrets and people's names out of the texts that a visitor
// sends: the agent, the referrer and the path. It needs no key and no settings, so
// a log's line and an event that an older release stored end up the same. Each
// function leaves its own result as it is.
package redact

import "github.com/footfall-stats/footfall/event"

// Events cleans events that were made elsewhere or earlier. The zero value is
// ready; each goroutine needs its own.
type Events struct {
	agents, referrers, paths cache
}

// Clean reports whether it changed the event. It never writes to the event's
// link or requester, which others share.
func (c *Events) Clean(e *event.Event) bool {
	before := *e
	e.Referrer = c.referrers.of(e.Referrer, Referrer)
	if agent := c.agents.of(e.Requester.Agent, Agent); agent != e.Requester.Agent {
		e.Requester = new(*e.Requester)
		e.Requester.Agent = agent
	}
	link := *e.Link
	cleanLink(&link, func(path string) string { return c.paths.of(path, Path) })
	if link != *e.Link {
		e.Link = new(link)
	}
	return *e != before
}

// A cache remembers the results of one function, and forgets them all when it is full.
type cache struct {
	results map[string]string
	size    int
}

func (c *cache) of(text string, clean func(string) string) string {
	const budget, overhead = 4 << 20, 80
	result, known := c.results[text]
	if known {
		return result
	}
	if c.results == nil || c.size > budget {
		*c = cache{results: map[string]string{}}
	}
	result = clean(text)
	c.results[text] = result
	c.size += len(text) + len(result) + overhead
	return result
}
