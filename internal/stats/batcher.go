package stats

import (
	"context"
	"sync"

	"github.com/footfall-stats/footfall/internal/store"
)

// batcher lets requests that come at the same time share one read of the store,
// which costs much the same for one document as for twenty. A read always begins
// after its requests did, so none gets an old answer.
type batcher[K comparable, V any] struct {
	read func(key K, documents []store.Document) (V, error)

	mu sync.Mutex
	// waiting has an entry for each key that is being read. It holds the batch that will be
	// read next, or nil if no request waits.
	waiting map[K]*batch[V]
}

type batch[V any] struct {
	documents []store.Document
	done      chan struct{}
	value     V
	err       error
}

func newBatcher[K comparable, V any](read func(K, []store.Document) (V, error)) *batcher[K, V] {
	return &batcher[K, V]{read: read, waiting: map[K]*batch[V]{}}
}

func (t *batcher[K, V]) get(ctx context.Context, key K, documents ...store.Document) (value V, err error) {
	t.mu.Lock()
	r, running := t.waiting[key]
	if r == nil {
		r = &batch[V]{done: make(chan struct{})}
		t.waiting[key] = r
	}
	r.documents = append(r.documents, documents...)
	t.mu.Unlock()
	if !running {
		go t.run(key)
	}
	select {
	case <-ctx.Done():
		return value, ctx.Err()
	case <-r.done:
		return r.value, r.err
	}
}

func (t *batcher[K, V]) run(key K) {
	for {
		t.mu.Lock()
		r := t.waiting[key]
		t.waiting[key] = nil
		if r == nil {
			delete(t.waiting, key)
			t.mu.Unlock()
			return
		}
		t.mu.Unlock()
		r.value, r.err = t.read(key, r.documents)
		close(r.done)
	}
}
