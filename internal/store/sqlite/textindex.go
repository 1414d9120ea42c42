package sqlite

import "github.com/zeebo/xxh3"

// maxIndexed is of how many texts a dictionary knows the numbers. Beyond that it starts afresh.
const maxIndexed = 400_000

// A textIndex finds the number of a text by 96 bits of its hash. A lookup mostly reads one line
// of the processor's cache, where a map reads three.
type textIndex struct {
	slots []indexSlot // The length is a power of two.
	used  int
}

type indexSlot struct {
	high   uint64
	low    uint32
	number uint32 // 0 if the slot is free
}

// slot returns the place where a hash stands, or else the free one where it belongs.
func (x *textIndex) slot(high uint64, low uint32) *indexSlot {
	indexMask := uint64(len(x.slots) - 1)
	for i := high; ; i++ {
		s := &x.slots[i&indexMask]
		if s.number == 0 || s.high == high && s.low == low {
			return s
		}
	}
}

// find returns 0 for a text that it does not know.
func (x *textIndex) find(hash xxh3.Uint128) uint32 {
	if x.used == 0 {
		return 0
	}
	return x.slot(hash.Hi, uint32(hash.Lo)).number
}

func (x *textIndex) add(hash xxh3.Uint128, number uint32) {
	if x.used >= maxIndexed {
		clear(x.slots)
		x.used = 0
	}
	if 5*x.used >= 4*len(x.slots) {
		x.grow()
	}
	*x.slot(hash.Hi, uint32(hash.Lo)) = indexSlot{hash.Hi, uint32(hash.Lo), number}
	x.used++
}

func (x *textIndex) grow() {
	old := x.slots
	x.slots = make([]indexSlot, max(2*len(old), 64))
	for _, s := range old {
		if s.number != 0 {
			*x.slot(s.high, s.low) = s
		}
	}
}
