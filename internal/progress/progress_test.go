package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// screen is a terminal that knows the carriage return and the line feed.
type screen struct {
	lines  []string
	column int
}

func (s *screen) Write(p []byte) (int, error) {
	for _, c := range string(p) {
		switch last := &s.lines[len(s.lines)-1]; c {
		case '\n':
			s.lines, s.column = append(s.lines, ""), 0
		case '\r':
			s.column = 0
		default:
			*last = (*last)[:s.column] + string(c) + (*last)[min(s.column+1, len(*last)):]
			s.column++
		}
	}
	return len(p), nil
}

// onScreen runs a scenario under a simulated clock. Its see waits, and then checks the screen.
func onScreen(t *testing.T, width int, scenario func(t *testing.T, d *Display, see func(after time.Duration, want string))) {
	synctest.Test(t, func(t *testing.T) {
		s := &screen{lines: []string{""}}
		d := &Display{terminal: s, width: func() int { return width }}
		scenario(t, d, func(after time.Duration, want string) {
			t.Helper()
			time.Sleep(after)
			synctest.Wait()
			d.mu.Lock()
			defer d.mu.Unlock()
			var got []string
			for _, line := range s.lines {
				got = append(got, strings.TrimRight(line, " "))
			}
			if got := strings.Join(got, "\n"); got != want {
				t.Errorf("the screen shows\n%q, want\n%q", got, want)
			}
		})
	})
}

func TestBarComesLateAndLeavesNothing(t *testing.T) {
	onScreen(t, 80, func(t *testing.T, d *Display, see func(time.Duration, string)) {
		task := Start(d.Attach(t.Context()), "Reading", Bytes, 10e6)
		_, _ = io.Copy(io.Discard, task.Reader(strings.NewReader(strings.Repeat("x", 4e6))))
		see(900*time.Millisecond, "")
		see(100*time.Millisecond, "Reading 40% [=======>............]  4.0 MB/s, 2s left")
		fmt.Fprintln(d, "Warning.")
		see(0, "Warning.\n")
		see(4*time.Second, "Warning.\nReading 40% [=======>............]  800.0 kB/s, 8s left")
		task.End()
		see(time.Minute, "Warning.\n")
	})
}

func TestPartsOnANarrowTerminal(t *testing.T) {
	onScreen(t, 48, func(t *testing.T, d *Display, see func(time.Duration, string)) {
		ctx, task := StartParts(d.Attach(t.Context()), "Counting", Events, 4)
		defer task.End()
		task.Next("2026-01")
		task.Next("2026-02")
		Running(ctx).Advance(0.5, 3000)
		see(2*time.Second, "Counting 2026-02 37%  1.5k events/s, 4s left")
	})
}

func TestUnknownOrWrongTotal(t *testing.T) {
	onScreen(t, 80, func(t *testing.T, d *Display, see func(time.Duration, string)) {
		task := Start(d.Attach(t.Context()), "Harvesting", Records, 0)
		defer task.End()
		see(time.Second, "")
		task.Add(50)
		see(time.Second, "Harvesting  50 records, 25 records/s")
		task.Set(90, 60)
		see(time.Second, "Harvesting  90 records, 30 records/s")
	})
}

func TestBarYieldsToQuestionsAndResults(t *testing.T) {
	onScreen(t, 80, func(t *testing.T, d *Display, see func(time.Duration, string)) {
		task := Start(d.Attach(t.Context()), "Exporting", Rows, 0)
		defer task.End()
		task.Add(4)
		fmt.Fprint(d, "Sure?")
		see(time.Second, "Sure?")
		fmt.Fprintln(d)
		see(time.Second, "Sure?\nExporting  4 rows, 2 rows/s")
		pager, pipe, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer pager.Close()
		defer pipe.Close()
		fmt.Fprintln(d.Results(pipe), "a row")
		see(time.Second, "Sure?\n")
	})
}
