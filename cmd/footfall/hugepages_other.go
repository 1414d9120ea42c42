//go:build !linux

package main

// askForHugePages does nothing but on Linux.
func askForHugePages() {}
