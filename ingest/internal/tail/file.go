package tail

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/footfall-stats/footfall/internal/logfile"
)

// retryFile is the pause before a file that could not be read is tried again.
const retryFile = 10 * time.Second

// errReplaced ends the reading of a file that is no longer the one examined.
var errReplaced = errors.New("the file was rotated while it was read")

// A file is what is known of one file on disk.
type file struct {
	entry
	handle *os.File
	hidden time.Time // if no pattern leads to it any more: when it last changed

	packed   bool // its bytes are not its text, so it cannot be entered in the middle
	head     []byte
	headTags map[int]string
	front    front
	at       Position

	looked  fs.FileInfo // as of the scan before
	done    fs.FileInfo // as of when all was read that could be
	reading string
	again   time.Time // when to examine it even if it has not changed
	waited  int       // scans for which it was unsteady
	problem error
}

// front is the first bytes on disk that are not NUL.
type front struct {
	offset int64
	bytes  []byte
}

func unchanged(a, b fs.FileInfo) bool {
	return a != nil && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

func (f *file) current(reading string, now time.Time) bool {
	return unchanged(f.done, f.info) && f.reading == reading && (f.again.IsZero() || now.Before(f.again))
}

// unsteady reports whether the file may be a copy or an archive in the making.
func (f *file) unsteady() bool {
	if f.looked == nil && !f.named {
		return true
	}
	return packedName.MatchString(f.path) && !unchanged(f.looked, f.info)
}

func (f *file) rest(as fs.FileInfo, reading string, again time.Time) {
	f.done, f.reading, f.again = as, reading, again
}

// open opens the file that was listed, and no other that has taken its name.
func (f *file) open() (err error) {
	if f.handle == nil {
		f.handle, err = openSame(f.path, f.info)
	}
	return err
}

func openSame(path string, listed fs.FileInfo) (*os.File, error) {
	handle, err := logfile.File{Path: path}.Open()
	if err != nil {
		return nil, err
	}
	if info, err := handle.Stat(); err != nil || !os.SameFile(info, listed) {
		_ = handle.Close() // it was only read
		return nil, errReplaced
	}
	return handle, nil
}

func (f *file) close() {
	if f.handle != nil {
		_ = f.handle.Close() // it was only read
		f.handle = nil
	}
}

// readHead skips the hole that copytruncate leaves before the lines of a server
// that does not append, since all holes look alike.
func (f *file) readHead() error {
	start := f.front.offset
	var edge [2]byte
	if _, err := f.handle.ReadAt(edge[:], max(start-1, 0)); err != nil || edge[0] != 0 || edge[1] == 0 {
		start = 0
	}
	skipped, first, err := afterNULs(io.NewSectionReader(f.handle, start, max(f.info.Size()-start, 0)))
	f.front, f.head, f.headTags = front{start + skipped, first}, nil, map[int]string{}
	if err != nil {
		return err
	}
	text, plain, err := logfile.Text(&guarded{f.handle, f.front, 0, f.info.Size()})
	if err != nil {
		return err
	}
	f.packed, f.head = !plain, first
	if f.packed {
		_, f.head, err = afterNULs(text)
	}
	return err
}

func afterNULs(src io.Reader) (skipped int64, head []byte, err error) {
	in := bufio.NewReaderSize(src, 2*headSize)
	for {
		head, err = in.Peek(headSize)
		zeros := len(head) - len(bytes.TrimLeft(head, "\x00"))
		if zeros == 0 || err != nil && !errors.Is(err, io.EOF) {
			break
		}
		_, _ = in.Discard(zeros) // they are in the buffer
		skipped += int64(zeros)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return skipped, bytes.Clone(head), err
}

// headTag returns the tag of the head's first bytes, or "" if it has fewer.
func (f *file) headTag(t *Tracker, length int) string {
	if length == 0 || length > len(f.head) {
		return ""
	}
	if f.headTags[length] == "" {
		f.headTags[length] = t.tag(f.head[:length])
	}
	return f.headTags[length]
}

// guarded reads a range of a file, and fails once the file has been truncated.
// Else the halves of two lines could be joined into a request that nobody made.
type guarded struct {
	handle      *os.File
	front       front
	offset, end int64
}

func (g *guarded) Read(p []byte) (int, error) {
	if g.offset >= g.end {
		return 0, io.EOF
	}
	n, err := g.handle.ReadAt(p[:min(int64(len(p)), g.end-g.offset)], g.offset)
	now := make([]byte, len(g.front.bytes))
	if err == nil {
		_, err = g.handle.ReadAt(now, g.front.offset)
	}
	if errors.Is(err, io.EOF) || err == nil && !bytes.Equal(now, g.front.bytes) {
		return 0, errReplaced
	} else if err != nil {
		return 0, err
	}
	g.offset += int64(n)
	return n, nil
}
