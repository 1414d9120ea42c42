// Package progress shows on a terminal how far long work has come.
//
// Work reports to a Task, which only adds to counters; a Display reads them a few
// times a second. Without a Display in the context the Task is nil, and all its
// methods do nothing.
package progress

import (
	"context"
	"io"
	"sync/atomic"
	"time"
)

// Unit names what a task counts, in the plural.
type Unit string

// The units.
const (
	Bytes   Unit = "B"
	Events  Unit = "events"
	Months  Unit = "months"
	Records Unit = "records"
	Rows    Unit = "rows"
)

// partSteps is the length of a part on a task's scale.
const partSteps = 1 << 30

// Task is one stretch of work. Any goroutine may report to it.
type Task struct {
	display *Display
	label   string
	unit    Unit
	began   time.Time

	done, total atomic.Int64 // the position; a total of 0 is unknown
	items       atomic.Int64 // in the unit, for the rate
	parts       atomic.Int64 // how many have begun
	part        atomic.Pointer[string]
}

type (
	displayKey struct{}
	taskKey    struct{}
)

// Start begins work on a number of items, or on an unknown number if total is 0.
func Start(ctx context.Context, label string, unit Unit, total int64) *Task {
	d, ok := ctx.Value(displayKey{}).(*Display)
	if !ok {
		return nil
	}
	t := &Task{display: d, label: label, unit: unit, began: time.Now()}
	t.total.Store(total)
	d.add(t)
	return t
}

// StartParts begins work whose items are not known beforehand, but its parts, such
// as months, are. Running finds the task in the context that it returns.
func StartParts(ctx context.Context, label string, unit Unit, parts int) (context.Context, *Task) {
	t := Start(ctx, label, unit, int64(parts)*partSteps)
	if t == nil {
		return ctx, nil
	}
	return context.WithValue(ctx, taskKey{}, t), t
}

// Running returns the task of StartParts, or nil.
func Running(ctx context.Context) *Task {
	t, _ := ctx.Value(taskKey{}).(*Task)
	return t
}

// Add notes that n more items are done.
func (t *Task) Add(n int64) {
	if t != nil {
		t.done.Add(n)
		t.items.Add(n)
	}
}

// Set notes how many items are done, and of how many.
func (t *Task) Set(done, total int64) {
	if t != nil {
		t.done.Store(done)
		t.items.Store(done)
		t.total.Store(total)
	}
}

// Next begins the next part. The name goes to the terminal as it is.
func (t *Task) Next(name string) {
	if t != nil {
		t.done.Store((t.parts.Add(1) - 1) * partSteps)
		t.part.Store(&name)
	}
}

// Advance notes that a further share of the running part is done, with some items.
func (t *Task) Advance(share float64, items int) {
	if t != nil {
		t.done.Add(int64(share * partSteps))
		t.items.Add(int64(items))
	}
}

// Reader counts the bytes that are read from r as items.
func (t *Task) Reader(r io.Reader) io.Reader {
	if t == nil {
		return r
	}
	return countingReader{r, t}
}

// End takes the task off the terminal. It may be called again.
func (t *Task) End() {
	if t != nil {
		t.display.remove(t)
	}
}

type countingReader struct {
	from io.Reader
	task *Task
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.from.Read(p)
	c.task.Add(int64(n))
	return n, err
}
