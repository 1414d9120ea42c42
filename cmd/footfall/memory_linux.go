package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// askForHugePages is for commands that fill the heap and jump about in it. Where
// the kernel gives huge pages only on request, they save a tenth of an import's
// time. The runtime makes no such request, so this marks addresses that the heap
// is about to grow into. They take no memory until it does.
func askForHugePages() {
	_ = unix.Madvise(make([]byte, softMemoryLimit*3/4), unix.MADV_HUGEPAGE)
	runtime.GC()
}
