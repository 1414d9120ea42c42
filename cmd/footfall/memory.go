package main

import (
	"os"
	"runtime/debug"
)

// softMemoryLimit makes the collector work harder before the process nears 500 MB.
// SQLite's pages and the program itself come on top.
const softMemoryLimit = 340 << 20

// tuneMemory leaves the collector alone if the environment sets it up.
func tuneMemory() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(250)
		}
	}
}
