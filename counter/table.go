package counter

import "math/bits"

// A table maps pairs to values. Most networks are small, and unlike a map a table
// is emptied for the next one at a cost that goes by that one's size.
type table[V any] struct {
	slots []tableSlot[V]
	used  int
	shift int // leaves of a key's hash the index of its first slot
}

type tableSlot[V any] struct {
	key   uint64 // 0 if the slot is free
	value V
}

// reset empties the table. It makes room for so many keys, unless they are very many and may not all come.
func (t *table[V]) reset(keys int) { t.allot(t.slots[:0], min(keys, keptRequests)) }

func (t *table[V]) allot(memory []tableSlot[V], keys int) {
	indexBits := bits.Len(uint(keys + keys/2))
	t.slots = append(memory, make([]tableSlot[V], 1<<indexBits)...)
	t.used = 0
	t.shift = 64 - indexBits
}

// at returns the value of a key, which must not be 0. A new key has the zero value.
// The pointer is valid until the next call.
func (t *table[V]) at(key uint64) *V {
	if 4*t.used >= 3*len(t.slots) {
		t.grow()
	}
	const goldenRatio = 0x9e3779b97f4a7c15 // Multiplying by it spreads neighbouring keys evenly.
	indexMask := len(t.slots) - 1
	i := int(key * goldenRatio >> t.shift)
	for t.slots[i].key != key && t.slots[i].key != 0 {
		i = (i + 1) & indexMask
	}
	if t.slots[i].key == 0 {
		t.slots[i].key = key
		t.used++
	}
	return &t.slots[i].value
}

func (t *table[V]) grow() {
	old := t.slots
	t.allot(nil, len(old))
	for _, slot := range old {
		if slot.key != 0 {
			*t.at(slot.key) = slot.value
		}
	}
}

// tables is the memory that the rules use in turn.
type tables struct {
	clicks  table[*click]
	numbers table[int64]
	visits  table[visit]
	marks   table[Verdict]
}
