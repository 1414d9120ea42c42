package counting

import (
	"slices"
	"testing"

	"github.com/footfall-stats/footfall/event"
)

func TestARelayVisitsShardsOfAnySizeInTurn(t *testing.T) {
	var got, want []int64
	r := startRelay(func(events []event.Event) { got = append(got, events[0].Time) })
	shard := make([]event.Event, keptEvents)
	for i := range int64(100) {
		shard[0].Time = i
		want = append(want, i)
		if i%30 == 29 {
			r.pass(shard)
		} else {
			r.pass(shard[:1])
		}
	}
	r.finish()
	if !slices.Equal(got, want) {
		t.Errorf("visited %v", got)
	}
}
