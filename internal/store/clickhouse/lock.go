package clickhouse

import (
	"context"
	"crypto/rand"
	"errors"
	"sync/atomic"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
)

// ClickHouse has no transactions, but it refuses a query whose id is that of one
// still running. So a lock is an insert with a fixed id that its holder leaves
// open, on the store's first node. It ends when the connection does, or when the heartbeat stops.
const (
	heartbeat   = 2 * time.Second
	lockSilence = 10 // seconds, twice which the server gives up on a holder
)

var errLockLost = errors.New("this process lost a lock, since it or the server stalled. Try again")

// lock keeps apart the rare changes that delete or replace rows, and spares two processes
// the same whole pass. Writing events or verdicts of an open month is right without it.
type lock struct {
	store *Store
	id    string
	turn  chan struct{} // this process's goroutines queue here
	held  atomic.Pointer[holding]
}

type holding struct {
	node  *node
	token string
}

func newLock(s *Store, name string) *lock {
	return &lock{store: s, id: "footfall/" + s.database + "/" + name, turn: make(chan struct{}, 1)}
}

// take waits for the lock until ctx ends. Once it is taken, only release ends it.
func (l *lock) take(ctx context.Context) (release func(), err error) {
	select {
	case l.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	open, err := l.open(ctx)
	if err != nil {
		<-l.turn
		return nil, err
	}
	stop := make(chan struct{})
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		beat(open, stop)
	}()
	release = func() {
		l.held.Store(nil)
		close(stop)
		<-stopped
		<-l.turn
	}
	// A holder that was killed may have left a write that the server is still storing.
	if err := l.exec(ctx, l.held.Load().node, "SELECT 1"); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

func (l *lock) open(ctx context.Context) (open driver.Batch, err error) {
	n, err := l.store.firstUp(ctx, l.store.replicas()[0])
	if err != nil {
		return nil, err
	}
	token := rand.Text()
	settings := ch.Settings{"log_comment": token, "receive_timeout": lockSilence, "max_execution_time": 0}
	lasting := ch.Context(context.WithoutCancel(ctx), ch.WithQueryID(l.id), ch.WithSettings(settings))
	err = retryWhile(ctx, alreadyRunning, func() (err error) {
		open, err = n.conn.PrepareBatch(lasting, "INSERT INTO "+l.store.local("locks"))
		return err
	})
	if err != nil {
		return nil, l.store.explainAt(ctx, n, err)
	}
	l.held.Store(&holding{n, token})
	return open, nil
}

func beat(open driver.Batch, stop <-chan struct{}) {
	for {
		select {
		case <-stop:
			_ = open.Send() // on any failure the connection closes, which also ends the lock
			return
		case <-time.After(heartbeat):
			if open.Append(uint8(0)) == nil {
				_ = open.Flush() // a lost lock shows at the next write
			}
		}
	}
}

func (l *lock) writeContext(ctx context.Context) context.Context {
	return ch.Context(ctx, ch.WithQueryID(l.id+"/work"))
}

// exec runs a statement on a node under the lock, however long it takes.
func (l *lock) exec(ctx context.Context, n *node, statement string, values ...any) error {
	return l.store.explainAt(ctx, n, retryWhile(ctx, alreadyRunning, func() error {
		if err := l.check(ctx); err != nil {
			return err
		}
		return n.patient.Exec(l.writeContext(ctx), statement, values...)
	}))
}

// execEverywhere runs statements in turn on each of the cluster's shards.
func (l *lock) execEverywhere(ctx context.Context, statements ...statement) error {
	return l.store.onEachShard(ctx, func(n *node) error {
		for _, s := range statements {
			if err := l.exec(ctx, n, s.text, s.values...); err != nil {
				return err
			}
		}
		return nil
	})
}

// insert writes under the lock. The check comes after the insert has begun, so
// either it fails, or the next holder waits for the insert to end.
func (l *lock) insert(ctx context.Context, into string, fill func(driver.Batch) error) error {
	held := l.held.Load()
	if held == nil {
		return errLockLost
	}
	return retryWhile(ctx, alreadyRunning, func() error {
		return l.store.insertThrough(l.writeContext(ctx), held.node.conn, into, func(batch driver.Batch) error {
			if err := l.check(ctx); err != nil {
				return err
			}
			return fill(batch)
		})
	})
}

// check fails unless this process holds the lock.
func (l *lock) check(ctx context.Context) error {
	held := l.held.Load()
	if held == nil {
		return errLockLost
	}
	var holder string
	err := held.node.conn.QueryRow(ctx, "SELECT max(Settings['log_comment']) FROM system.processes WHERE query_id = ?", l.id).Scan(&holder)
	if err == nil && holder != held.token {
		err = errLockLost
	}
	return l.store.explainAt(ctx, held.node, err)
}
