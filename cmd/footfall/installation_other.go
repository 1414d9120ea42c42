//go:build !linux

package main

import "io/fs"

// owner knows none, so that no service is found: the units are for Linux.
func owner(fs.FileInfo) (uid, gid int, known bool) { return 0, 0, false }

// Enter does nothing on this system.
func (s *installedService) Enter() error { return nil }

// Leave does nothing on this system.
func (s *installedService) Leave() error { return nil }
