package store

import "github.com/footfall-stats/footfall/event"

// The parts of the marks, from the lowest bit up. The highest bit is never set.
const (
	markRedirected = 1
	markImplied    = 2
	sourceShift    = 2
	sourceMask     = 1<<2 - 1
	httpShift      = 4
	httpMask       = 1<<3 - 1
)

// Marks packs an event's small fields into a byte, which is 0 for all events of
// version 1. Stores, messages and backups hold this form, so it never changes.
func Marks(e *event.Event) byte {
	marks := byte(e.Source&sourceMask)<<sourceShift | byte(e.HTTP&httpMask)<<httpShift
	if e.Redirected {
		marks |= markRedirected
	}
	if e.Implied {
		marks |= markImplied
	}
	return marks
}

// SetMarks sets the fields that Marks packed.
func SetMarks(e *event.Event, marks byte) {
	e.Redirected = marks&markRedirected != 0
	e.Implied = marks&markImplied != 0
	e.Source = event.Source(marks >> sourceShift & sourceMask)
	e.HTTP = event.HTTPVersion(marks >> httpShift & httpMask)
}
