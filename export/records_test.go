package export

import (
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestAnyLimitGivesTheSameOrderAndLeavesNoFile(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	records := []string{strings.Repeat("x", 3*blockSize), ""}
	for range 2000 {
		records = append(records, strconv.Itoa(random.IntN(1500)))
	}
	for _, limit := range []int{50, 1000, 1 << 20} {
		s := recordSorter{dir: t.TempDir(), limit: limit}
		for range 2 {
			for _, record := range records {
				if err := s.Add([]byte(record)); err != nil {
					t.Fatal(err)
				}
			}
			var got []string
			err := s.Drain(func(record []byte) error { got = append(got, string(record)); return nil })
			if err != nil || !slices.Equal(got, slices.Sorted(slices.Values(records))) {
				t.Errorf("limit %d: %d records, out of order or not all: %v", limit, len(got), err)
			}
		}
		if files, _ := os.ReadDir(s.dir); len(files) > 0 {
			t.Errorf("limit %d: left %v", limit, files)
		}
	}
}
