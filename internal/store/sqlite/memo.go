package sqlite

import (
	"hash/maphash"

	"github.com/footfall-stats/footfall/event"
)

// linkMemo remembers a value for most of the links that it has seen, by their
// address. That costs one miss of the processor's cache; looking at a link costs several.
type linkMemo[V any] struct {
	slots []linkSlot[V]
}

type linkSlot[V any] struct {
	link  *event.Link
	value V
}

var memoSeed = maphash.MakeSeed()

// newLinkMemo sizes a memo for so many events.
func newLinkMemo[V any](events int) linkMemo[V] {
	size := 1
	for size < min(events, 1<<16) {
		size *= 2
	}
	return linkMemo[V]{make([]linkSlot[V], size)}
}

// of returns the link's value, which the caller sets if it is not known.
func (m linkMemo[V]) of(link *event.Link) (value *V, known bool) {
	slot := &m.slots[maphash.Comparable(memoSeed, link)&uint64(len(m.slots)-1)]
	known, slot.link = slot.link == link, link
	return &slot.value, known
}
