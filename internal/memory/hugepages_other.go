//go:build !linux

package memory

// AskForHugePages does nothing but on Linux.
func AskForHugePages() {}
