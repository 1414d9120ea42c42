package sqlite

import (
	"hash/maphash"
	"runtime"

	"github.com/footfall-stats/footfall/event"
)

// linkCache remembers a value for most of the links that it has seen, by their
// address. That costs one miss of the processor's cache; looking at a link costs several.
type linkCache[V any] struct {
	slots []linkSlot[V]
}

type linkSlot[V any] struct {
	link  *event.Link
	value V
}

var linkSeed = maphash.MakeSeed()

// newLinkCache sizes a cache for so many events.
func newLinkCache[V any](events int) linkCache[V] {
	size := 1
	for size < min(events, 1<<16) {
		size *= 2
	}
	return linkCache[V]{make([]linkSlot[V], size)}
}

// of returns the link's value, which the caller sets if it is not known.
func (m linkCache[V]) of(link *event.Link) (value *V, known bool) {
	indexMask := uint64(len(m.slots) - 1) // the length is a power of two
	slot := &m.slots[maphash.Comparable(linkSeed, link)&indexMask]
	known = slot.link == link
	slot.link = link
	return &slot.value, known
}

// prefetch reads what events point to, so that it is in the processor's cache for the
// work that follows. In loops as short as these, many misses wait at the same time.
func prefetch(events []event.Event) {
	sum := 0
	for i := range events {
		sum += len(events[i].Link.Repository) + len(events[i].Link.MediaType) + len(events[i].Requester.Agent)
	}
	for i := range events {
		if l := events[i].Link; l.Document != "" && l.Path != "" {
			sum += int(l.Document[0] + l.Path[len(l.Path)-1])
		}
	}
	runtime.KeepAlive(sum)
}

// prefetchEvents is how many events' links fit the cache with room to spare.
const prefetchEvents = 128
