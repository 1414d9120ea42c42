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
// open. It ends when the connection does, or when the heartbeat stops.
const (
	heartbeat     = 10 * time.Second
	lockSilence   = 60 // seconds, after which the server gives up on a holder
	lockRetry     = 15 * time.Millisecond
	lockRetryMost = 250 * time.Millisecond
)

var errLockLost = errors.New("the connection that held a lock was lost")

type lock struct {
	store *Store
	id    string
	turn  chan struct{} // this process's goroutines queue here
	token atomic.Pointer[string]
}

func newLock(s *Store, name string) *lock {
	return &lock{store: s, id: "footfall/" + s.database + "/" + name, turn: make(chan struct{}, 1)}
}

// retryWhileRunning repeats an attempt while another query has its id.
func retryWhileRunning(ctx context.Context, attempt func() error) error {
	for pause := lockRetry; ; pause = min(pause+lockRetry, lockRetryMost) {
		if err := attempt(); code(err) != alreadyRunning {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

func (l *lock) take(ctx context.Context) (release func(), err error) {
	select {
	case l.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	token := rand.Text()
	var open driver.Batch
	err = retryWhileRunning(ctx, func() (err error) {
		settings := ch.Settings{"log_comment": token, "receive_timeout": lockSilence, "max_execution_time": 0}
		open, err = l.store.conn.PrepareBatch(ch.Context(ctx, ch.WithQueryID(l.id), ch.WithSettings(settings)), "INSERT INTO locks")
		return err
	})
	if err != nil {
		<-l.turn
		return nil, l.store.explain(ctx, err)
	}
	l.token.Store(&token)
	stop := make(chan struct{})
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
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
	}()
	release = func() {
		close(stop)
		<-stopped
		<-l.turn
	}
	// A holder that was killed may have left a write that the server is still storing.
	if err := retryWhileRunning(ctx, func() error { return l.store.conn.Exec(l.writeContext(ctx), "SELECT 1") }); err != nil {
		release()
		return nil, l.store.explain(ctx, err)
	}
	return release, nil
}

func (l *lock) writeContext(ctx context.Context) context.Context {
	return ch.Context(ctx, ch.WithQueryID(l.id+"/work"))
}

// insert writes under the lock. The check comes after the insert has begun, so
// either it fails, or the next holder waits for the insert to end.
func (l *lock) insert(ctx context.Context, into string, fill func(driver.Batch) error) error {
	return retryWhileRunning(ctx, func() error {
		return l.store.insert(l.writeContext(ctx), into, func(batch driver.Batch) error {
			if err := l.check(ctx); err != nil {
				return err
			}
			return fill(batch)
		})
	})
}

func (l *lock) check(ctx context.Context) error {
	var holder string
	err := l.store.one(ctx, sql("SELECT Settings['log_comment'] FROM system.processes WHERE query_id = ?", l.id), &holder)
	if token := l.token.Load(); err == nil && (token == nil || holder != *token) {
		return errLockLost
	}
	return err
}
