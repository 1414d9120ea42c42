package ingest

import (
	"io"
	"os"

	"github.com/footfall-stats/footfall/internal/logfile"
)

// maxHeld is how many chunks of pipes wait in memory while the platform is
// sought. They hold addresses, so they cannot wait on disk.
const maxHeld = 32 << 20 / logfile.ChunkSize

// A wholeFile is an input that is read from start to end. It is opened at the first read.
type wholeFile struct {
	logfile.File
	stdin    io.Reader
	progress func(bytes int)

	file   *os.File
	reader *logfile.Reader
	held   []logfile.Chunk
	kind   string // see otherLog
	among  bool   // Other paths were given too, perhaps by a pattern that the shell has expanded.
}

func newWholeFiles(o Options, paths []string) []input {
	if o.Stdin == nil {
		o.Stdin = os.Stdin
	}
	var sources []input
	var done, total int64
	var unknown bool
	progress := func(bytes int) {
		done += int64(bytes)
		if o.Progress != nil {
			o.Progress(done, total)
		}
	}
	for _, file := range logfile.List(paths) {
		sources = append(sources, &wholeFile{File: file, stdin: o.Stdin, progress: progress, among: len(paths) > 1})
		total += file.Size
		unknown = unknown || file.Stream
	}
	if unknown {
		total = 0
	}
	return sources
}

func (s *wholeFile) Read(p []byte) (n int, err error) {
	if s.file != nil {
		n, err = s.file.Read(p)
	} else {
		n, err = s.stdin.Read(p)
	}
	s.progress(n)
	return n, err
}

// next first returns the chunks that preview has kept in memory.
func (s *wholeFile) next(c *logfile.Chunk) error {
	if len(s.held) > 0 {
		*c = s.held[0]
		s.held[0] = logfile.Chunk{}
		s.held = s.held[1:]
		return nil
	}
	return s.read(c)
}

func (s *wholeFile) read(c *logfile.Chunk) error {
	if s.reader == nil {
		if s.Path != logfile.Stdin {
			s.file, s.Err = s.Open()
			if s.Err != nil {
				return s.Err
			}
		}
		s.reader = logfile.NewReader(s)
		err := s.reader.Next(c)
		s.kind = logfile.OtherKind(c.Head())
		return err
	}
	return s.reader.Next(c)
}

func (s *wholeFile) other() otherLog { return otherLog{s.kind, s.Found || s.among} }

func (s *wholeFile) checkpoint() func() { return nil }

func (s *wholeFile) resumed() bool { return false }

func (s *wholeFile) close() {
	if s.file != nil {
		_ = s.file.Close() // it was only read
	}
	s.file, s.reader = nil, nil
}

// preview returns a reader of the same lines that takes none away from s.
func (s *wholeFile) preview(held *int) (next func(*logfile.Chunk) error, done func()) {
	if !s.Stream {
		again := &wholeFile{File: s.File, progress: func(int) {}}
		return again.read, again.close
	}
	return func(c *logfile.Chunk) error {
		if *held >= maxHeld {
			return io.EOF
		}
		*c = logfile.Chunk{}
		err := s.read(c)
		if err == nil {
			s.held = append(s.held, *c)
			*held++
		}
		return err
	}, func() {}
}
