package tail

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/footfall-stats/footfall/internal/logfile"
)

// A rotated file's last line needs no line end once the file has been quiet
// for quietRotated, or for quietCut if the line looks cut short.
const (
	quietRotated = 2 * time.Second
	quietCut     = time.Minute
)

// errWaiting ends a text whose last line is left for later.
var errWaiting = errors.New("the last line has no end yet")

// Part is the unread text of a file, as of one scan.
type Part struct {
	// OtherKind names the log if it is no access log, and Found says that a directory or a glob led to it.
	OtherKind string
	Found     bool

	Name string // the file's path

	tracker *Tracker
	file    *file
	info    fs.FileInfo
	head    []byte
	first   firstBytes
	from    Position
	digest  string

	compressed, rotated, finished bool
}

// Unread is the size of the part on disk.
func (p *Part) Unread() int64 {
	switch {
	case !p.compressed:
		return p.info.Size() - p.from.Offset
	case p.from.Packed == p.info.Size():
		return 0
	}
	return p.info.Size()
}

// Resumed reports whether the file has earlier lines than the part's.
func (p *Part) Resumed() bool { return p.from.Offset > 0 }

// Reach records that all lines before a position of the part's Cursor are stored.
func (p *Part) Reach(at Position) {
	f := p.file
	at.HeadLength = len(p.head)
	at.Head = f.headTag(p.tracker, len(p.head))
	at.Reading = p.digest
	at.Live = ""
	at.Gone = 0
	if !p.compressed {
		at.Packed = 0
	}
	mayGrow := !p.compressed && !p.rotated
	hiddenWhileLive := !f.hiddenSince.IsZero() && f.at.Live != ""
	if mayGrow || hiddenWhileLive {
		at.Live = f.path
	}
	if at != f.at {
		f.at = at
		p.tracker.dirty = true
	}
}

// textAt returns the text from an offset on.
func (p *Part) textAt(handle *os.File, offset int64) (io.Reader, *checkedReader, error) {
	disk := &checkedReader{handle, p.first, 0, p.info.Size()}
	if !p.compressed {
		disk.offset = offset
		return disk, disk, nil
	}
	text, _, err := logfile.Text(disk)
	if err == nil {
		_, err = io.CopyN(io.Discard, text, offset)
	}
	return text, disk, err
}

// openAt returns the text from a position on, and the bytes just before it.
func (p *Part) openAt(handle *os.File, at Position) (text io.Reader, disk *checkedReader, tail []byte, err error) {
	tail = make([]byte, min(at.Offset, tailSize))
	text, disk, err = p.textAt(handle, at.Offset-int64(len(tail)))
	if err == nil {
		_, err = io.ReadFull(text, tail)
	}
	return text, disk, tail, err
}

// fits reports whether the bytes before a position are those that were read there.
func (p *Part) fits(at Position) bool {
	_, _, tail, err := p.openAt(p.file.handle, at)
	return err == nil && p.tracker.tag(tail) == at.Tail
}

// LastLineCheck says of a last line without a line end whether it makes an event, and
// whether it lacks fields that the file's first line has. In a W3C log, first is the header.
type LastLineCheck func(first, last []byte) (event, cut bool)

// Cursor reads a part. It does not touch the tracker before Finish, so it may
// run on another goroutine.
type Cursor struct {
	part   *Part
	check  LastLineCheck
	handle *os.File
	own    bool // The cursor opened the handle, and must close it.
	disk   *checkedReader
	text   io.Reader
	reader *logfile.Reader

	offset   int64
	recent   []byte // the last bytes before offset
	rest     []byte // the line that has no end yet
	skipping bool   // The present line's beginning has already become an event.
	deferred bool   // the rest is left for another scan
	at       Position
	tail     []byte   // the last bytes before at
	whole    Position // the last one given that lies between two records
	again    time.Time
	end      error
}

// Cursor returns a cursor at the part's beginning.
func (p *Part) Cursor(check LastLineCheck) *Cursor {
	return &Cursor{part: p, check: check, handle: p.file.handle, at: p.from, whole: p.from, offset: p.from.Offset, skipping: p.from.Taken}
}

func (c *Cursor) start() (err error) {
	if c.handle == nil {
		c.handle, err = openSame(c.part.Name, c.part.info)
		if err != nil {
			return err
		}
		c.own = true
	}
	c.text, c.disk, c.recent, err = c.part.openAt(c.handle, c.at)
	if err != nil {
		return err
	}
	c.tail = bytes.Clone(c.recent)
	c.reader = logfile.ResumeReader(readerFunc(c.read), c.at.Lines, c.at.Header)
	return nil
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// Next is like that of logfile.Reader. What is left for the next scan is no error.
func (c *Cursor) Next(chunk *logfile.Chunk) error {
	if c.reader == nil && c.end == nil {
		c.end = c.start()
	}
	if c.end == nil {
		c.end = c.reader.Next(chunk)
		if c.end == nil {
			if c.deferred {
				chunk.CutLine = 0
			}
			return nil
		}
	}
	if errors.Is(c.end, errWaiting) || c.replaced() {
		return io.EOF
	}
	return c.end
}

func (c *Cursor) replaced() bool {
	return errors.Is(c.end, errReplaced) || errors.Is(c.end, fs.ErrNotExist)
}

// read passes the text on, and notes where its last whole line ends.
func (c *Cursor) read(p []byte) (int, error) {
	n, err := c.text.Read(p)
	got := p[:n]
	if i := bytes.LastIndexAny(got, "\r\n"); i >= 0 {
		c.tail = keepTail(append(c.tail[:0], c.recent...), got[:i+1])
		c.at.Offset = c.offset + int64(i+1)
		c.at.Taken = false
	}
	c.offset += int64(n)
	c.recent = keepTail(c.recent, got)
	if c.skipping {
		// The line's beginning has counted already, so the rest of it is dropped.
		end := bytes.IndexAny(got, "\r\n\x00")
		c.skipping = end < 0
		if c.skipping {
			end = n
		}
		n = copy(p, got[end:])
		got = p[:n]
	}
	if i := bytes.LastIndexAny(got, "\r\n\x00"); i >= 0 {
		c.rest = c.rest[:0]
		got = got[i+1:]
	}
	c.rest = append(c.rest, got[:min(len(got), 2*logfile.MaxLine-len(c.rest))]...)
	if errors.Is(err, io.EOF) {
		err = c.lastLine()
	}
	c.deferred = errors.Is(err, errWaiting) || errors.Is(err, errReplaced)
	return n, err
}

// keepTail appends to a buffer and keeps its last tailSize bytes.
func keepTail(buffer, more []byte) []byte {
	buffer = append(buffer, more[max(0, len(more)-tailSize):]...)
	return buffer[:copy(buffer, buffer[max(0, len(buffer)-tailSize):])]
}

// lastLine decides about the text after the last line end. It returns io.EOF if that
// text is to be read now, and errWaiting if the server may still complete it.
func (c *Cursor) lastLine() error {
	p := c.part
	if len(logfile.Clean(c.rest)) == 0 {
		return io.EOF
	}
	if !p.finished && !p.rotated {
		return errWaiting
	}
	event, cut := c.check(c.firstLine(), c.rest)
	var quiet time.Duration
	if event && cut && !p.compressed {
		quiet = quietCut
	} else if !p.finished {
		quiet = quietRotated
	}
	if from := p.info.ModTime().Add(quiet); quiet > 0 && p.tracker.now().Before(from) {
		if p.rotated {
			c.again = from
		}
		return errWaiting
	}
	if event {
		c.at.Offset = c.offset
		c.at.Taken = true
		c.tail = bytes.Clone(c.recent)
	}
	return io.EOF
}

// firstLine returns the W3C header in force, or else the file's first line.
func (c *Cursor) firstLine() []byte {
	if header := c.reader.Header(); header != "" {
		return []byte(header)
	}
	head := c.part.head
	head = head[bytes.Index(head, []byte("\n#Fields:"))+1:]
	return head[:max(bytes.IndexAny(head, "\r\n"), 0)]
}

// Position returns the end of the lines given so far, and how many bytes on disk
// lie behind it.
func (c *Cursor) Position() (at Position, unread int64) {
	if c.reader == nil {
		return c.at, 0
	}
	if c.reader.InRecord() {
		return c.whole, c.disk.end - c.disk.offset
	}
	at = c.at
	at.Tail = c.part.tracker.tag(c.tail)
	at.Lines = c.reader.Lines()
	at.Packed = 0
	at.Header = c.reader.Header()
	if errors.Is(c.end, io.EOF) {
		at.Packed = c.disk.end
	}
	c.whole = at
	return at, c.disk.end - c.disk.offset
}

// Close frees what the cursor has opened.
func (c *Cursor) Close() {
	if c.own {
		_ = c.handle.Close() // it was only read
	}
	c.own = false
	c.text = nil
	c.reader = nil
}

// Finish tells the tracker that the cursor has ended and its lines are stored.
// Problem, if any, is what is wrong with the file.
func (c *Cursor) Finish(problem error) {
	p, f := c.part, c.part.file
	f.problem = problem
	switch {
	case c.replaced():
		p.tracker.postponed = true
	case errors.Is(c.end, io.EOF), errors.Is(c.end, errWaiting):
		f.markRead(p.info, p.digest, c.again)
	case p.compressed: // A damaged archive stays damaged until it changes.
		f.markRead(p.info, p.digest, time.Time{})
	default:
		f.markRead(p.info, p.digest, p.tracker.now().Add(retryFile))
	}
}
