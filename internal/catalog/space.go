package catalog

import (
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
)

// space holds the tables that a process has used. Each part of the shelves has a share of
// memory, and what exceeds it goes to temporary files. A cache that dropped whole shelves
// would not do, since a month's events reach all repositories in no order.
type space struct {
	dir  string
	room [partCount]atomic.Int64 // the bytes of memory that are left

	mu      sync.Mutex
	file    *os.File // the one that is being filled
	written int64
	warned  bool
}

// fileBytes is the size beyond which a new file is begun. A file is closed, and so deleted, once no table lies in it.
const fileBytes = 64 << 20

// blob is bytes in memory or in a file.
type blob struct {
	memory []byte
	file   *os.File
	start  int64
	size   int
}

// keep takes over the bytes. If no file can be written, they stay in memory beyond their share.
func (s *space) keep(b []byte, p part) blob {
	room := &s.room[p]
	size := int64(len(b))
	if room.Load() < size {
		written, ok := s.write(b)
		if ok {
			return written
		}
	}
	room.Add(-size)
	runtime.AddCleanup(&b[0], func(size int64) { room.Add(size) }, size)
	return blob{memory: b, size: len(b)}
}

func (s *space) write(b []byte) (_ blob, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var err error
	if s.file == nil || s.written >= fileBytes {
		s.written = 0
		s.file, err = createTemporary(s.dir)
	}
	if err == nil {
		_, err = s.file.WriteAt(b, s.written)
	}
	if err != nil {
		if !s.warned {
			slog.Warn("the catalog stays in memory, since no temporary file can be written for it", "error", err)
		}
		s.warned = true
		s.file = nil
		return blob{}, false
	}
	written := blob{file: s.file, start: s.written, size: len(b)}
	s.written += int64(len(b))
	return written, true
}

// abandon keeps further tables out of a file that could not be read.
func (s *space) abandon(file *os.File) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == file {
		s.file = nil
	}
}

// createTemporary turns to the system's directory if the given one is read-only.
func createTemporary(dir string) (*os.File, error) {
	const pattern = ".catalog-*"
	file, err := os.CreateTemp(dir, pattern)
	if err != nil {
		file, err = os.CreateTemp("", pattern)
	}
	if err != nil {
		return nil, err
	}
	// The file is removed while it is open, so that even a killed process leaves nothing behind.
	if err := os.Remove(file.Name()); err != nil {
		_ = file.Close()
		_ = os.Remove(file.Name())
		return nil, err
	}
	return file, nil
}

// read returns bytes that must not be changed.
func (b *blob) read(from, size int) ([]byte, error) {
	if b.file == nil {
		return b.memory[from : from+size], nil
	}
	read := make([]byte, size)
	if _, err := b.file.ReadAt(read, b.start+int64(from)); err != nil {
		return nil, fmt.Errorf("its temporary file: %w", err)
	}
	return read, nil
}

// Memory returns the bytes of the tables that the process holds in memory.
func (c *Catalog) Memory() (bytes int) {
	for p := range partCount {
		bytes += int(parts[p].memory - c.space.room[p].Load())
	}
	return bytes
}
