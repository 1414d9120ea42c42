package main

import (
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// askForHugePages speeds up commands that fill the heap and read it in no order. Where
// the kernel gives huge pages only on request, they save 6% of an import's
// CPU time. The runtime makes no such request, so this marks addresses that the heap
// is about to grow into. They take no memory until it does.
func askForHugePages() {
	// The runtime clears, and so touches, all of a piece that overlaps used memory.
	const pieceBytes = 8 << 20
	pieces := make([][]byte, softLimit*3/4/pieceBytes)
	percent := debug.SetGCPercent(-1)
	for i := range pieces {
		pieces[i] = make([]byte, pieceBytes)
		_ = unix.Madvise(pieces[i], unix.MADV_HUGEPAGE)
	}
	clear(pieces)
	debug.SetGCPercent(percent)
	runtime.GC()
}
