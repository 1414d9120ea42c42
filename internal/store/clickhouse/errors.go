package clickhouse

import (
	"context"
	"errors"
	"fmt"
	"slices"

	ch "github.com/ClickHouse/clickhouse-go/v2"

	"github.com/footfall-stats/footfall/internal/store"
)

// The server's error codes that have a meaning here.
const (
	unknownTable    = 60
	unknownDatabase = 81
	alreadyRunning  = 216
	unknownHost     = 198
	socketTimeout   = 209
	networkError    = 210
	noReplicaUp     = 279
	quorumPending   = 286
	accessDenied    = 497
	noShardAnswers  = 519
	wrongPassword   = 516
)

func code(err error) int32 {
	if e, ok := errors.AsType[*ch.Exception](err); ok {
		return e.Code
	}
	return 0
}

// serverError is an error that names the server already.
type serverError struct{ error }

func (e serverError) Unwrap() error { return e.error }

type unreachable struct{ error }

func (e unreachable) Unwrap() []error { return []error{e.error, store.ErrUnreachable} }

// explain adds the server, the task and the way out to an error.
func (s *Store) explain(ctx context.Context, err error) error {
	return s.explainAt(ctx, &node{address: s.server}, err)
}

func (s *Store) explainAt(ctx context.Context, n *node, err error) error {
	if _, done := errors.AsType[serverError](err); done || err == nil {
		return err
	}
	advice := ""
	switch c := code(err); {
	case c == wrongPassword:
		err = errors.New("the user or password is wrong")
		advice = ". Correct them in --store"
	case c == accessDenied:
		advice = ". Give the user all rights on its database, and SELECT on system.processes"
	case c == unknownTable, c == unknownDatabase, errors.Is(err, store.ErrDamaged):
		advice = `. The store is damaged. Put back a backup with "footfall restore", or import the logs, into a new database`
	case errors.Is(err, store.ErrMissing), errors.Is(err, errSetUp), errors.Is(err, errOvertaken), errors.Is(err, errLockLost):
	case errors.Is(err, store.ErrOtherKey), errors.Is(err, store.ErrOtherZone):
	case slices.Contains([]int32{unknownHost, socketTimeout, networkError, noReplicaUp, noShardAnswers}, c):
		err = unreachable{err}
		advice = ". Check that all nodes of the cluster run"
	case c == 0 && !errors.Is(err, store.ErrNewer) && !errors.Is(err, context.Canceled):
		err = unreachable{err}
		advice = ". Check that the server runs, and that --store names its native port"
	}
	return serverError{fmt.Errorf("ClickHouse at %s, database %s: %w%s", n.address, s.database, store.TaskError(ctx, err), advice)}
}
