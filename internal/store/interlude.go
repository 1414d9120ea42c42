package store

import "time"

// An Interlude is short work that must not wait for the end of a long pass.
// Several goroutines may call IsDue at once, but none while Run is under way.
type Interlude struct {
	// Work returns how long the pass may go on undisturbed afterwards.
	Work func() (rest time.Duration, err error)
	Due  time.Time
}

// IsDue reports whether Run would do the work. A nil Interlude is never due.
func (i *Interlude) IsDue() bool { return i != nil && !time.Now().Before(i.Due) }

// Run does the work if it is due.
func (i *Interlude) Run() error {
	if !i.IsDue() {
		return nil
	}
	rest, err := i.Work()
	i.Due = time.Now().Add(rest)
	return err
}
