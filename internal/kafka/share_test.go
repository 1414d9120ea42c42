package kafka

import (
	"context"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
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
		a := first.Share().Shards
		b := second.Share().Shards
		return a.Len() == store.Shards/2 && b.Len() == store.Shards/2 && !a.Meets(&b)
	})
	partitions, err := first.Cluster.Partitions(t.Context(), first.events())
	if err != nil || partitions != 64 {
		t.Errorf("the topic has %d partitions, want 64: %v", partitions, err)
	}
	held := first.Share().Held
	leave()
	if owned := second.Share().Shards; !owned.Empty() {
		t.Errorf("a worker that has left owns %d shards", owned.Len())
	}
	testenv.Eventually(t, "the other worker to own all", func() bool {
		share := first.Share()
		return share.Shards.Full() && !share.Behind
	})
	if held.Err() == nil {
		t.Error("the worker that stays was not told that the shares have changed")
	}
}
