package ingest

import (
	"context"
	"io"
	"os"
	"sync"

	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// maxHeld is how many chunks of pipes wait in memory while the platform is
// sought. They hold addresses, so they cannot wait on disk.
const maxHeld = 32 << 20 / logfile.ChunkSize

// A source is an input that is read whole, opened when it is first read.
type source struct {
	logfile.File
	stdin    io.Reader
	progress func(bytes int)

	file   *os.File
	reader *logfile.Reader
	held   []logfile.Chunk
}

func newSources(o Options, paths []string) []input {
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
		sources = append(sources, &source{File: file, stdin: o.Stdin, progress: progress})
		total += file.Size
		unknown = unknown || file.Stream
	}
	if unknown {
		total = 0
	}
	return sources
}

func (s *source) Read(p []byte) (n int, err error) {
	if s.file != nil {
		n, err = s.file.Read(p)
	} else {
		n, err = s.stdin.Read(p)
	}
	s.progress(n)
	return n, err
}

// next gives the held chunks first.
func (s *source) next(c *logfile.Chunk) error {
	if len(s.held) > 0 {
		*c, s.held[0], s.held = s.held[0], logfile.Chunk{}, s.held[1:]
		return nil
	}
	return s.read(c)
}

func (s *source) read(c *logfile.Chunk) error {
	if s.reader == nil {
		if s.Path != logfile.Stdin {
			s.file, s.Err = s.Open()
			if s.Err != nil {
				return s.Err
			}
		}
		s.reader = logfile.NewReader(s)
	}
	return s.reader.Next(c)
}

func (s *source) mark() func() { return nil }

func (s *source) resumed() bool { return false }

func (s *source) close() {
	if s.file != nil {
		_ = s.file.Close() // it was only read
	}
	s.file, s.reader = nil, nil
}

// preview returns a reader of the same lines that takes none away from s.
func (s *source) preview(held *int) (next func(*logfile.Chunk) error, done func()) {
	if !s.Stream {
		again := &source{File: s.File, progress: func(int) {}}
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

// detect reads ahead through all inputs, so that the order of the lines does not
// decide the platform. Of a pipe, which may never end, it reads no more than it needs.
// Once the evidence is overwhelming it reads only each file's start, where a move to another platform would show.
// Errors are left to the pass that follows.
func detect(ctx context.Context, detector *platform.Detector, parser logformat.Parser, inputs []input) {
	held := 0
	fork := detector.Fork()
	for _, in := range inputs {
		next, done := in.preview(&held)
		if s, _ := in.(*source); s != nil && s.Stream {
			detector.Join(fork)
			fork = detector.Fork()
			search(detector, parser, func(c *logfile.Chunk) bool { return !detector.Done() && ctx.Err() == nil && next(c) == nil })
		} else {
			var turn sync.Mutex
			var ended bool
			var chunks int
			shared := func(own *platform.Detector) func(*logfile.Chunk) bool {
				return func(c *logfile.Chunk) bool {
					turn.Lock()
					defer turn.Unlock()
					chunks++
					ended = ended || ctx.Err() != nil || chunks > 2 && own == detector && own.Overwhelmed() || next(c) != nil
					return !ended
				}
			}
			var second sync.WaitGroup
			second.Go(func() { search(fork, parser, shared(fork)) })
			search(detector, parser, shared(detector))
			second.Wait()
			detector.Join(fork)
			fork = detector.Fork()
		}
		done()
	}
	detector.Join(fork)
}

func search(detector *platform.Detector, parser logformat.Parser, next func(*logfile.Chunk) bool) {
	var chunk logfile.Chunk
	var record logformat.Record
	for next(&chunk) {
		parser.Reset(chunk.Context())
		for _, line := range chunk.Lines() {
			if _, failed := parser.Parse(line, &record); failed == logformat.None {
				detector.See(record.Host, record.Target, record.Status)
			}
		}
	}
}
