package sqlite

import (
	"strconv"
	"testing"

	"github.com/zeebo/xxh3"
)

func TestAnIndexFindsItsTextsUntilItIsFull(t *testing.T) {
	hash := func(n uint32) xxh3.Uint128 { return xxh3.HashString128(strconv.Itoa(int(n))) }
	var index textIndex
	for n := uint32(1); n <= maxIndexed; n++ {
		if got := index.find(hash(n)); got != 0 {
			t.Fatalf("text %d is found as %d before it is added", n, got)
		}
		index.add(hash(n), n)
	}
	for n := uint32(1); n <= maxIndexed; n++ {
		if got := index.find(hash(n)); got != n {
			t.Fatalf("text %d is found as %d", n, got)
		}
	}
	index.add(hash(0), maxIndexed+1)
	if index.find(hash(1)) != 0 || index.find(hash(0)) != maxIndexed+1 {
		t.Error("a full index must start afresh")
	}
}
