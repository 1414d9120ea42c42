package platform

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"
)

// A cache remembers answers by a hash of the question, and forgets all when it is full.
// Several goroutines may use it, and those that only read take no lock.
type cache[V any] struct {
	slots atomic.Pointer[cacheSlots[V]]

	mu           sync.Mutex // guards the fields below, and all writes to slots
	entries      int
	size, budget int // bytes
}

// cacheSlots is at most half full, and its length is a power of two.
type cacheSlots[V any] []atomic.Pointer[cacheEntry[V]]

type cacheEntry[V any] struct {
	key   cacheKey
	value V
}

// A cacheKey is long enough that no two questions share one.
type cacheKey = xxh3.Uint128

// cacheSeed keeps visitors from making up URLs that crowd into one slot.
var cacheSeed = rand.Uint64()

func keyOf(question []byte) cacheKey { return xxh3.Hash128Seed(question, cacheSeed) }

// find returns a key's slot and its entry, or else the free slot where it belongs.
func (s cacheSlots[V]) find(key cacheKey) (*atomic.Pointer[cacheEntry[V]], *cacheEntry[V]) {
	indexMask := uint64(len(s) - 1)
	for i := key.Lo; ; i++ {
		slot := &s[i&indexMask]
		entry := slot.Load()
		if entry == nil || entry.key == key {
			return slot, entry
		}
	}
}

// get returns an answer, which the caller must not change, or nil.
func (c *cache[V]) get(key cacheKey) *V {
	slots := c.slots.Load()
	if slots == nil {
		return nil
	}
	_, entry := slots.find(key)
	if entry == nil {
		return nil
	}
	return &entry.value
}

// put remembers an answer, which takes about so many bytes.
func (c *cache[V]) put(key cacheKey, value V, size int) {
	const overhead = 48 // the key, and its share of the slots
	c.mu.Lock()
	defer c.mu.Unlock()
	slots := c.slots.Load()
	if slots == nil || c.size > c.budget {
		slots = new(make(cacheSlots[V], 32))
		c.entries = 0
		c.size = 0
		c.slots.Store(slots)
	}
	if 2*(c.entries+1) > len(*slots) {
		slots = new(slots.grown())
		c.slots.Store(slots)
	}
	slot, _ := slots.find(key)
	slot.Store(&cacheEntry[V]{key, value})
	c.entries++
	c.size += size + overhead
}

func (s cacheSlots[V]) grown() cacheSlots[V] {
	larger := make(cacheSlots[V], 4*len(s))
	for i := range s {
		if entry := s[i].Load(); entry != nil {
			slot, _ := larger.find(entry.key)
			slot.Store(entry)
		}
	}
	return larger
}

// allow adds to the bytes that the cache may hold.
func (c *cache[V]) allow(bytes int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.budget += bytes
}
