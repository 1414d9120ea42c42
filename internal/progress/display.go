package progress

import (
	"context"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	delay   = time.Second // quicker work shows nothing
	refresh = 200 * time.Millisecond
	// margin keeps the line from wrapping, after which it could not be erased.
	margin = 1
)

// Display draws the newest running task on the last line of a terminal.
// It uses no escape sequence, which not every console knows.
type Display struct {
	terminal io.Writer
	width    func() int

	mu      sync.Mutex
	tasks   []*Task
	since   time.Time // when the first task began
	timer   *time.Timer
	shown   int  // the columns that the line takes
	midLine bool // a message has not ended its line
	retired bool
}

// On returns a display on a file, or nil if that is no terminal.
func On(file *os.File) *Display {
	if !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &Display{terminal: file, width: func() int {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return columns
		}
		return 80
	}}
}

// Attach returns a context whose tasks show on the display.
func (d *Display) Attach(ctx context.Context) context.Context {
	return context.WithValue(ctx, displayKey{}, d)
}

// Write puts a message above the bar.
func (d *Display) Write(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.show("")
	if len(p) > 0 {
		d.midLine = p[len(p)-1] != '\n'
	}
	return d.terminal.Write(p)
}

// Results returns the writer to use for standard output. Unless that is a plain file,
// the first write ends the bar for good: the terminal then belongs to the results,
// or to the pager that reads them.
func (d *Display) Results(file *os.File) io.Writer {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file
	}
	return results{file, d}
}

type results struct {
	file    *os.File
	display *Display
}

func (r results) Write(p []byte) (int, error) {
	r.display.mu.Lock()
	r.display.show("")
	r.display.retired = true
	r.display.mu.Unlock()
	return r.file.Write(p)
}

func (d *Display) add(t *Task) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.tasks = append(d.tasks, t)
	if d.timer == nil {
		d.since, d.timer = t.began, time.AfterFunc(delay, d.draw)
	} else if len(d.tasks) == 1 {
		d.timer.Reset(max(refresh, delay-time.Since(d.since)))
	}
}

func (d *Display) remove(t *Task) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.tasks = slices.DeleteFunc(d.tasks, func(other *Task) bool { return other == t })
	if len(d.tasks) == 0 {
		d.timer.Stop()
		d.show("")
	}
}

func (d *Display) draw() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.tasks) == 0 || d.retired {
		return
	}
	if t := d.tasks[len(d.tasks)-1]; !d.midLine {
		d.show(t.line(time.Since(t.began), d.width()-margin))
	}
	d.timer.Reset(refresh)
}

// show replaces the line. An empty one leaves the cursor at the start of a blank line.
func (d *Display) show(line string) {
	if line == "" && d.shown == 0 {
		return
	}
	blanks := max(0, min(d.shown+margin, d.width())-1-len(line))
	_, _ = io.WriteString(d.terminal, "\r"+line+strings.Repeat(" ", blanks)+"\r") // a lost terminal must not stop the work
	d.shown = len(line)
}
