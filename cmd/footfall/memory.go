package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// softMemoryLimit makes the collector work harder before the process nears 500 MB.
// SQLite's pages and the program itself come on top.
const softMemoryLimit = 288 << 20

// tuneMemory leaves the collector alone if the environment sets it up.
func tuneMemory() {
	if os.Getenv("GOMEMLIMIT") == "" {
		adaptLimit(struct{}{})
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(250)
		}
	}
}

// adaptLimit runs after every collection. Where the work needs more than the limit,
// as a huge catalog or network does, holding on to it would only keep the collector busy.
func adaptLimit(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetMemoryLimit(max(softMemoryLimit, int64(live[0].Value.Uint64())*5/4))
	runtime.AddCleanup(new([32]byte), adaptLimit, struct{}{})
}
