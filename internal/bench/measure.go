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

// measure runs a program to its end and returns its standard output.
func measure(program string, args ...string) (cost, []byte, error) {
	cmd := exec.Command(program, args...)
	cmd.Env = plainEnvironment()
	var messages bytes.Buffer
	cmd.Stderr = &messages
	start := time.Now()
	output, err := cmd.Output()
	wall := time.Since(start)
	if err != nil {
		return cost{}, nil, fmt.Errorf("%s: %w\n%s", cmd, err, messages.Bytes())
	}
	state := cmd.ProcessState
	return cost{wall, state.UserTime() + state.SystemTime(), peakMemory(state)}, output, nil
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
