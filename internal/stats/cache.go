package stats

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// An answer about at most this many documents is quick, and so always current.
	quickDocuments = 5_000
	// A larger one may be served for this long after it was last known to be
	// current, while a new one is made.
	maxAge = 2 * time.Minute
	// restFactor is how many times its cost passes before a large answer is made again unasked.
	restFactor = 8
	// The rows that are kept, and the questions that may wait.
	maxRows    = 600_000
	maxWaiting = 32
)

// ErrBusy means that too many different questions are waiting.
var ErrBusy = errors.New("too many questions are waiting for an answer")

type key struct {
	Question
	collection store.Document
}

// cache holds the answers that take a scan of the store. It makes one at a time,
// so visitors cannot crowd out the counting.
type cache struct {
	ctx context.Context

	mu      sync.Mutex
	entries map[key]*entry
	waiting int

	making    sync.Mutex // guards the rest
	months    map[key]monthEntry
	monthRows int
}

type entry struct {
	answer              *Answer
	version             string
	current, rest, used time.Time
	flight              *flight
}

type flight struct {
	done    chan struct{}
	version string
	answer  *Answer
	err     error
}

type monthEntry struct {
	version uint64
	margins
}

func newCache(ctx context.Context) *cache {
	return &cache{ctx: ctx, entries: map[key]*entry{}, months: map[key]monthEntry{}}
}

func (c *cache) get(ctx context.Context, k key, version string, compute func(context.Context) (*Answer, error)) (*Answer, error) {
	for waited := false; ; waited = true {
		answer, f, err := c.look(k, version, compute)
		if answer != nil || err != nil {
			return answer, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-f.done:
		}
		// A second flight began after this call did, so it is new enough.
		if f.err != nil || f.version == version || waited {
			return f.answer, f.err
		}
	}
}

// look returns an answer that will do, or else the flight to wait for.
func (c *cache) look(k key, version string, compute func(context.Context) (*Answer, error)) (*Answer, *flight, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	e := c.entries[k]
	if e == nil {
		if c.waiting >= maxWaiting {
			return nil, nil, ErrBusy
		}
		e = &entry{}
		c.entries[k] = e
	}
	e.used = now
	if e.version == version {
		e.current = now
		return e.answer, nil, nil
	}
	mayLag := e.answer != nil && len(e.answer.Documents) > quickDocuments && now.Sub(e.current) < maxAge
	if e.flight == nil && (!mayLag || now.After(e.rest)) {
		e.flight = &flight{done: make(chan struct{}), version: version}
		c.waiting++
		go c.fly(k, e, compute)
	}
	if !mayLag {
		return nil, e.flight, nil
	}
	old := *e.answer
	old.Made = e.current
	return &old, nil, nil
}

func (c *cache) fly(k key, e *entry, compute func(context.Context) (*Answer, error)) {
	c.making.Lock()
	began := time.Now()
	answer, err := compute(c.ctx)
	c.making.Unlock()

	c.mu.Lock()
	defer c.mu.Unlock()
	f := e.flight
	f.answer, f.err, e.flight = answer, err, nil
	close(f.done)
	c.waiting--
	if err != nil {
		delete(c.entries, k)
		return
	}
	e.answer, e.version, e.current = answer, f.version, began
	e.rest = time.Now().Add(min(restFactor*time.Since(began), maxAge/4))
	c.trim(e)
}

// trim drops the answers that were asked for longest ago.
func (c *cache) trim(keep *entry) {
	for {
		var oldest *key
		rows := 0
		for k, e := range c.entries {
			if a := e.answer; a != nil {
				rows += 1000 + len(a.Days) + len(a.Referrers) + len(a.Documents) + len(a.Authors)
				if e != keep && e.flight == nil && (oldest == nil || e.used.Before(c.entries[*oldest].used)) {
					oldest = &k
				}
			}
		}
		if rows <= maxRows || oldest == nil {
			return
		}
		delete(c.entries, *oldest)
	}
}

func (m margins) rows() int {
	return 10 + len(m.days) + len(m.countries) + len(m.referrers) + len(m.toShares)
}

func (c *cache) keepMonth(k key, version uint64, m margins) {
	if old, ok := c.months[k]; ok {
		c.monthRows -= old.rows()
	}
	c.monthRows += m.rows()
	if c.monthRows > maxRows/2 {
		clear(c.months)
		c.monthRows = m.rows()
	}
	c.months[k] = monthEntry{version, m}
}
