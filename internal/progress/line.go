package progress

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
)

// The limits of the bar's length. With less room, only the percentage shows.
const (
	shortestBar = 8
	longestBar  = 20
)

// line describes the task in at most width columns of ASCII, or not at all.
func (t *Task) line(elapsed time.Duration, width int) string {
	done := t.done.Load()
	total := t.total.Load()
	items := t.items.Load()
	if total == 0 && items == 0 {
		return "" // the command that feeds a pipe may be asking for a password
	}
	label := t.label
	if part := t.part.Load(); part != nil {
		label += " " + *part
	}
	var figures []string
	measured := total > 0 && done <= total // a file may grow, and a server misjudge its list
	if !measured {
		figures = append(figures, amount(float64(items), t.unit))
	}
	if items > 0 && elapsed > 0 {
		figures = append(figures, amount(float64(items)/elapsed.Seconds(), t.unit)+"/s")
	}
	if measured {
		share := float64(done) / float64(total)
		if share >= 0.001 {
			left := time.Duration(float64(elapsed) * (1 - share) / share)
			figures = append(figures, (left.Truncate(time.Second)+time.Second).String()+" left")
		}
		label += " " + bar(share, width-len(label)-len(" 99% []  999.9 k events/s, 59m59s left"))
	}
	line := strings.TrimSpace(label + "  " + strings.Join(figures, ", "))
	return line[:max(0, min(len(line), width))]
}

// bar never shows 100%: work that has ended is not on the terminal.
// The library only draws, since its rate and its position cannot differ in unit.
func bar(share float64, room int) string {
	percent := min(int(share*100), 99)
	if room < shortestBar {
		return fmt.Sprintf("%2d%%", percent)
	}
	b := progressbar.NewOptions(100, progressbar.OptionSetWriter(io.Discard),
		progressbar.OptionSetWidth(min(room, longestBar)), progressbar.OptionSetTheme(progressbar.ThemeASCII),
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	_ = b.RenderBlank() // neither fails below the maximum
	_ = b.Set(percent)
	return fmt.Sprintf("%2d%% ", percent) + strings.TrimSpace(b.String()[strings.IndexByte(b.String(), '%')+1:])
}

func amount(n float64, unit Unit) string {
	prefix := ""
	for _, larger := range []string{"k", "M", "G", "T"} {
		if n >= 1000 {
			n, prefix = n/1000, larger
		}
	}
	number := fmt.Sprintf("%.1f", n)
	switch {
	case prefix == "":
		return strings.TrimSuffix(number, ".0") + " " + string(unit)
	case unit == Bytes:
		return number + " " + prefix + string(unit)
	}
	return number + prefix + " " + string(unit)
}
