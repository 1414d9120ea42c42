package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

// softLimit makes the collector work harder before the process nears 300 MB.
// SQLite's pages and the program itself come on top.
const softLimit = 200 << 20

const (
	// usualRoom is what the limit leaves above the live heap. The runtime's own memory
	// takes a third of it, and with much less the collector runs without a pause.
	usualRoom = 80 << 20
	// Above roomyLimit the process nears 400 MB, so the room is only a quarter of the live heap.
	roomyLimit = 280 << 20
)

var catalogMemory atomic.Int64

// allowMemoryForCatalog raises the limit by the size of the catalog. That
// stays, so it would otherwise take the room that lets the collector rest.
func allowMemoryForCatalog(bytes int) { catalogMemory.Store(int64(bytes)) }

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
// as a huge network does, holding on to it would only keep the collector busy.
func adaptLimit(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	needed := int64(live[0].Value.Uint64())
	catalog := catalogMemory.Load()
	debug.SetMemoryLimit(max(softLimit+catalog, min(needed+usualRoom, roomyLimit+catalog), needed*5/4))
	runtime.AddCleanup(new([32]byte), adaptLimit, struct{}{})
}
