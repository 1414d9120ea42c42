package store

import (
	"context"
	"fmt"
)

type taskKey struct{}

// WithTask names what a store's method is doing, such as "store events", for the
// errors of the queries below it. A task that is already named keeps its name.
func WithTask(ctx context.Context, task string) context.Context {
	if ctx.Value(taskKey{}) != nil {
		return ctx
	}
	return context.WithValue(ctx, taskKey{}, task)
}

// TaskError says which task failed with a database's error.
func TaskError(ctx context.Context, err error) error {
	task, ok := ctx.Value(taskKey{}).(string)
	if !ok {
		return err
	}
	return fmt.Errorf("cannot %s: %w", task, err)
}
