package stats

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	mebibyte = 1 << 20
	// entryBytes is about what a cache needs for an entry besides the strings and lists in it.
	entryBytes = 256
	// rowBytes is about what one row of figures needs, with its name.
	rowBytes = 100
)

// Cache holds values up to a number of bytes, and drops those that were used longest ago.
// It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	maxBytes int

	mu      sync.Mutex
	entries *simplelru.LRU[K, sized[V]]
	bytes   int
}

type sized[V any] struct {
	value V
	bytes int
}

// NewCache returns an empty cache.
func NewCache[K comparable, V any](maxBytes int) *Cache[K, V] {
	c := &Cache[K, V]{maxBytes: maxBytes}
	// The library limits only the number of entries, and fails only if that limit is not positive.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ K, dropped sized[V]) { c.bytes -= dropped.bytes })
	return c
}

// Get returns a key's value, and whether the cache holds one.
func (c *Cache[K, V]) Get(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry, ok := c.entries.Get(key)
	return entry.value, ok
}

// Add sets a key's value; bytes is the size of both. The newest value stays even if it
// alone exceeds the limit, since the largest answers cost the most to make again.
func (c *Cache[K, V]) Add(key K, value V, bytes int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(key)
	entry := sized[V]{value, bytes + entryBytes}
	c.entries.Add(key, entry)
	c.bytes += entry.bytes
	for c.bytes > c.maxBytes && c.entries.Len() > 1 {
		c.entries.RemoveOldest()
	}
}

// versioned is a value with the version of the counts from which it was made.
type versioned[V any] struct {
	version uint64
	value   V
}

// lookUp returns a cached value if it was made from a version of the counts.
func lookUp[K comparable, V any](c *Cache[K, versioned[V]], key K, version uint64) (V, bool) {
	entry, ok := c.Get(key)
	return entry.value, ok && entry.version == version
}
