package app

import (
	"cmp"
	"maps"
	"slices"
)

// maxKeys bounds the memory of frequencies.
const maxKeys = 50_000

// frequencies counts exactly up to maxKeys. Then it forgets the rarer half, so
// frequent keys stay, and their counts are lower bounds.
type frequencies[K ~string] map[K]int64

func (f frequencies[K]) add(key K) {
	if len(f) >= maxKeys && f[key] == 0 {
		median := slices.Sorted(maps.Values(f))[maxKeys/2]
		maps.DeleteFunc(f, func(_ K, n int64) bool { return n <= median })
	}
	f[key]++
}

func (f frequencies[K]) commonest(n int) []K {
	keys := slices.SortedFunc(maps.Keys(f), func(a, b K) int { return cmp.Or(cmp.Compare(f[b], f[a]), cmp.Compare(a, b)) })
	return keys[:min(n, len(keys))]
}
