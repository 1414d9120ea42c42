package export

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

func TestSortedRowsComeBackAsTheyWere(t *testing.T) {
	want := [][]Value{
		{Text(""), {}, Number(0)},
		{Text("a\x00\xff"), Number(math.MinInt64), {}},
		{{}, Number(math.MaxInt64), Text("z")},
	}
	for _, limit := range []int{1, sortBytes} {
		s := NewRowSorter(t.TempDir())
		s.records.limit = limit
		for _, i := range []byte{2, 0, 1} {
			if err := s.Add([]byte{i}, want[i]); err != nil {
				t.Fatal(err)
			}
		}
		var got [][]Value
		err := s.Drain(func(row []Value) error {
			got = append(got, slices.Clone(row))
			return nil
		})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("limit %d: got %v, %v", limit, got, err)
		}
	}
}
