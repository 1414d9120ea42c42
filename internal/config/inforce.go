package config

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// checkEvery is how often a process looks at its settings file.
	checkEvery = 250 * time.Millisecond
	// writingTime is how long after its last change a file may still be half written.
	writingTime = time.Second
)

// InForce holds the settings that a process goes by, and follows their file. Some keys
// take effect at once (see liveKeys); the others keep their values until a restart.
// It is safe for concurrent use.
type InForce struct {
	mu      sync.Mutex
	started *Settings // as they were at the start
	file    *Settings // as the file had them when it was last read without a fault
	current *Settings
	checked time.Time
	refused []byte // the content that has the fault, which need not be parsed again
	fault   error
	rename  func(name string) string // nil unless a repository was renamed
}

// NewInForce starts with the settings that the process has read.
func NewInForce(settings *Settings) *InForce {
	return &InForce{started: settings, file: settings, current: settings, checked: time.Now()}
}

// Current returns the settings in force: the same pointer for as long as the file stays
// the same. Callers must not change them, and should ask again for each piece of work.
func (f *InForce) Current() *Settings {
	f.mu.Lock()
	defer f.mu.Unlock()
	if time.Since(f.checked) >= checkEvery {
		f.reload()
	}
	return f.current
}

// Confirmed is Current for a step that cannot be undone. It reads the file now, waits
// while that is being written, and fails if it is gone or faulty. So the step never
// follows from a value that the file no longer holds.
func (f *InForce) Confirmed(ctx context.Context) (*Settings, error) {
	for {
		f.mu.Lock()
		beingWritten := f.reload()
		current := f.current
		fault := f.fault
		f.mu.Unlock()
		if !beingWritten {
			return current, fault
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(checkEvery):
		}
	}
}

// Fault says why the file's present content is not in force, or returns nil.
func (f *InForce) Fault() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.fault == nil {
		return nil
	}
	return fmt.Errorf("the earlier settings stay in force, and nothing is sealed: %w", f.fault)
}

// reload takes up the file's content if that has changed. It leaves alone a file that
// has changed just now, and reports that.
func (f *InForce) reload() (beingWritten bool) {
	f.checked = time.Now()
	if !f.started.rereadable {
		return false
	}
	path := f.started.Path
	content, err := readFile(path)
	if err != nil {
		f.refused = nil
		f.fault = cannotRead(path, err)
		return false
	}
	if bytes.Equal(content, f.file.content) {
		f.refused = nil
		f.fault = nil
		return false
	}
	if f.refused != nil && bytes.Equal(content, f.refused) {
		return false
	}
	if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()).Abs() < writingTime {
		return true
	}
	next, err := read(path, content, f.started.platforms)
	f.fault = err
	if err != nil {
		f.refused = content
		return false
	}
	f.refused = nil
	f.file = next
	f.merge()
	return false
}

// Restart returns a warning that names the changes which wait for a restart, or "" if
// there are none. The command is that of this process, such as "serve".
func (f *InForce) Restart(command string) string {
	f.Current()
	f.mu.Lock()
	defer f.mu.Unlock()
	if absent := f.started.absent; absent != "" {
		if _, err := os.Stat(absent); err == nil {
			return fmt.Sprintf("%s was made after %s had started, so its settings are not in force. Restart %[2]s.", absent, command)
		}
	}
	keys := changedKeys(f.started, f.file)
	// A shipper only reads lines, and has fixed at its start how it does that.
	if command != "ship" {
		keys = slices.DeleteFunc(keys, isLive)
	}
	if len(keys) == 0 {
		return ""
	}
	return fmt.Sprintf("%s has changed since %s started, and these changes need a restart: %s. Restart %[2]s.", f.started.Path, command, strings.Join(keys, ", "))
}
