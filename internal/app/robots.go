package app

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/logfile"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/text"
)

// CheckAgents writes one line of verdict and reason for each line that it reads,
// blank ones too, so that the two can be pasted side by side.
func CheckAgents(lists *filter.Lists, agents io.Reader, verdicts io.Writer) error {
	decoded, err := text.NewReader(agents)
	if err != nil {
		return fmt.Errorf("reading the user agents: %w", err)
	}
	lines := bufio.NewScanner(decoded)
	lines.Buffer(nil, logfile.MaxLine)
	lines.Split(scanAnyLines)
	number := 1
	for ; lines.Scan(); number++ {
		verdict := "robot"
		rule, reason := lists.Check(string(logfile.Clean(lines.Bytes())))
		if rule == filter.NotRobot {
			verdict = "browser"
		}
		if _, err := fmt.Fprintf(verdicts, "%s\t%s\n", verdict, reason); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("standard input:%d: longer than the limit for a line, %d KiB. Give one user agent a line", number, logfile.MaxLine>>10)
	}
	return lines.Err()
}

// scanAnyLines is bufio.ScanLines, but a lone carriage return ends a line too.
func scanAnyLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if i := bytes.IndexAny(data, "\r\n"); i >= 0 && i+1 < len(data) && data[i] == '\r' && data[i+1] != '\n' {
		return i + 1, data[:i], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// AgentLists returns the lists that judge user agents. Unlike Open it makes no
// embedded store where there is none.
func AgentLists(ctx context.Context, dir, storeURL string, settings *config.Settings) (*filter.Lists, error) {
	var installed counting.InstalledLists
	s, err := existingStore(ctx, dir, storeURL)
	if err == nil {
		installed, err = counting.LoadLists(ctx, s)
		err = errors.Join(err, s.Close())
	}
	if err != nil && (storeURL != "" || !errors.Is(err, store.ErrMissing)) {
		return nil, err
	}
	return installed.Filter(settings.RobotLists.BlockAgents, settings.RobotLists.AllowAgents)
}
