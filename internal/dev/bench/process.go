package main

import (
	"fmt"
	"os"
	"strings"
	"time"
)

// peakSoFar is a running process's own peak of resident bytes, or 0 without Linux's /proc.
func peakSoFar(pid int) (bytes int64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, _ = fmt.Sscan(rest, &bytes)
	return bytes << 10
}

// ownPeak takes the system's figure for a child that has ended, unless that
// may be inherited from this process. Then it takes what was seen while the child ran.
func ownPeak(state *os.ProcessState, seen int64) int64 {
	const slack = 4 << 20 // the kernel's counters lag
	if peak := maxResident(state); seen == 0 || peak > peakSoFar(os.Getpid())+slack {
		return peak
	}
	return seen
}

// watchPeak reads a process's peak until the result is called.
func watchPeak(pid int) func() int64 {
	stop := make(chan struct{})
	result := make(chan int64)
	go func() {
		tick := time.NewTicker(10 * time.Millisecond)
		defer tick.Stop()
		var seen int64
		for {
			seen = max(seen, peakSoFar(pid))
			select {
			case <-tick.C:
			case <-stop:
				result <- seen
				return
			}
		}
	}()
	return func() int64 {
		close(stop)
		return <-result
	}
}

// cpuSoFar is the CPU time that a running process has used.
func cpuSoFar(pid int) (time.Duration, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return 0, fmt.Errorf("the CPU time of a running process is read from Linux's /proc: %w", err)
	}
	// The name, in brackets, may hold spaces. User and system time are the 12th and 13th field after it.
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	var user, system int64
	_, err = fmt.Sscan(strings.Join(fields[11:13], " "), &user, &system)
	return time.Duration(user+system) * 10 * time.Millisecond, err
}
