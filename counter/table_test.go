package counter

import "testing"

func TestATableKeepsItsValuesUntilItIsReset(t *testing.T) {
	var held table[int]
	for _, keys := range []int{4 * keptRequests, 1, 2, 3, 4, 7, 8, 100} {
		held.reset(keys)
		for round := range 2 {
			for i := range keys {
				value := held.at(pair(int32(i%5+1), int32(-i)))
				if *value != round*(i+1) {
					t.Fatalf("of %d keys, number %d has the value %d in round %d", keys, i, *value, round)
				}
				*value = i + 1
			}
		}
	}
}
