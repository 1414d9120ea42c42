package stats

import (
	"fmt"
	"slices"
	"testing"
)

func TestARepeatedMonthIsKeptOnce(t *testing.T) {
	var f Fetched
	for _, m := range []ProvidedMonth{{24_000, 1, 200}, {24_001, 3, 4}, {24_000, 1, 200}} {
		f.Add("1", m)
	}
	if got := fmt.Sprint(slices.Collect(months(f.Documents["1"]))); got != "[{2000-01 1 200} {2000-02 3 4}]" {
		t.Errorf("got %s", got)
	}
}
