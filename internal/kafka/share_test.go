package kafka

import (
	"context"
	"slices"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// idleStage is the stage of a topic that stays empty.
type idleStage struct{ *stageStatus }

func (idleStage) Begin()                                       {}
func (idleStage) Take(context.Context, []Message) (int, error) { return -1, nil }
func (idleStage) Full() bool                                   { return false }
func (idleStage) Flush(context.Context) error                  { return nil }

// join starts a member of the count stage's group, and returns what ends it.
func join(t *testing.T, k testenv.Topics) (w *Worker, leave func()) {
	cluster, err := Open(Access{Brokers: k.Broker})
	testenv.Must(t, err)
	w = &Worker{Route: Route{Cluster: cluster, EventsTopic: k.Events, Dir: t.TempDir()}}
	status := w.newStageStatus("count", k.Events)
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer cluster.Close()
		// This ends only with ctx.
		_ = w.consume(ctx, Consumer{Cluster: cluster, Topic: w.events(), Group: k.Events, Stage: idleStage{status}, share: &w.share}, status)
	}()
	leave = func() {
		cancel()
		<-done
	}
	t.Cleanup(leave)
	return w, leave
}

func TestWorkersShareANewTopic(t *testing.T) {
	k := testenv.Kafka(t)
	first, _ := join(t, k)
	second, leave := join(t, k)
	testenv.Eventually(t, "each worker to own its half", func() bool {
		a, partitions := first.Share()
		b, _ := second.Share()
		distinct := slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
		return partitions == 64 && len(a) == 32 && len(b) == 32 && len(distinct) == 64
	})
	leave()
	if owned, _ := second.Share(); len(owned) > 0 {
		t.Errorf("a worker that has left owns %v", owned)
	}
	testenv.Eventually(t, "the other worker to own all", func() bool {
		owned, _ := first.Share()
		return len(owned) == 64
	})
}
