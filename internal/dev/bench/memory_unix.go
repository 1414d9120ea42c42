//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// maxResident is never below this process's own peak on Linux, where a child inherits the figure.
func maxResident(state *os.ProcessState) int64 {
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // an int32 on 32-bit systems
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
