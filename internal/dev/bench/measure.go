package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const megabyte = 1e6

// cost is what one run of a program took.
type cost struct {
	wall, cpu time.Duration
	memory    int64 // peak resident bytes; 0 where the system does not say
}

func (c cost) megabytes() float64 { return float64(c.memory) / megabyte }

// times says how many times as long as another the run took.
func (c cost) times(other cost) float64 { return c.wall.Seconds() / other.wall.Seconds() }

func (c cost) String() string {
	return fmt.Sprintf("%.2f s, %.2f s of CPU, %.0f MB", c.wall.Seconds(), c.cpu.Seconds(), c.megabytes())
}

// measure runs a program to its end and returns its standard output.
func measure(program string, args ...string) (cost, []byte, error) {
	cmd := exec.Command(program, args...)
	cmd.Env = plainEnvironment()
	var output, messages bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &messages
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return cost{}, nil, err
	}
	peak := watchPeak(cmd.Process.Pid)
	err := cmd.Wait()
	wall := time.Since(start)
	seen := peak()
	if err != nil {
		// The arguments are left out, since a store's URL may hold a password.
		return cost{}, nil, fmt.Errorf("%s %s: %w\n%s", program, args[0], err, cmp.Or(messages.String(), output.String()))
	}
	state := cmd.ProcessState
	return cost{wall, state.UserTime() + state.SystemTime(), ownPeak(state, seen)}, output.Bytes(), nil
}

// plainEnvironment leaves out the FOOTFALL_ variables, so that the defaults are measured.
func plainEnvironment() []string {
	return slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "FOOTFALL_") })
}

// costs are the rounds of one program.
type costs []cost

func (cs costs) median() cost {
	return cost{
		wall:   median(cs, func(c cost) time.Duration { return c.wall }),
		cpu:    median(cs, func(c cost) time.Duration { return c.cpu }),
		memory: median(cs, func(c cost) int64 { return c.memory }),
	}
}

const costColumns = "program\twall s\tfastest\tslowest\tCPU s\tlines/s\tpeak MB\t"

// row fills costColumns.
func (cs costs) row(program string, lines int) string {
	m := cs.median()
	byWall := func(a, b cost) int { return cmp.Compare(a.wall, b.wall) }
	return fmt.Sprintf("%s\t%.2f\t%.2f\t%.2f\t%.2f\t%.0f\t%.0f\t", program, m.wall.Seconds(),
		slices.MinFunc(cs, byWall).wall.Seconds(), slices.MaxFunc(cs, byWall).wall.Seconds(),
		m.cpu.Seconds(), float64(lines)/m.wall.Seconds(), float64(m.memory)/megabyte)
}

func median[T any, N ~int64](rounds []T, of func(T) N) N {
	values := make([]N, len(rounds))
	for i, r := range rounds {
		values[i] = of(r)
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// diskBytes sums the sizes of a file, or of the files below a directory.
func diskBytes(path string) (total int64, err error) {
	err = filepath.WalkDir(path, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			total += info.Size()
		}
		return err
	})
	return total, err
}
