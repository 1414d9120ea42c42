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
	// hiddenSince is set once no pattern leads to the file, and moves whenever it grows.
	hiddenSince time.Time

	compressed bool // It must be decoded from its start, so reading cannot begin in the middle.
	head       []byte
	headTags   map[int]string
	first      firstBytes
	at         Position

	lastScan fs.FileInfo // as of the scan before
	done     fs.FileInfo // as of when all was read that could be
	digest   string      // of the settings under which it was read
	again    time.Time   // when to examine it even if it has not changed
	waited   int         // scans for which it was passed over as incomplete
	problem  error
}

// firstBytes are the first bytes on disk that are not NUL. When they change, the
// file has been truncated and written anew.
type firstBytes struct {
	offset int64
	bytes  []byte
}

func unchanged(a, b fs.FileInfo) bool {
	return a != nil && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// upToDate reports whether the file has been read as it is now, under these settings.
func (f *file) upToDate(digest string, now time.Time) bool {
	return unchanged(f.done, f.info) && f.digest == digest && (f.again.IsZero() || now.Before(f.again))
}

// mayBeIncomplete reports whether the file may be a copy or an archive that is still being written.
func (f *file) mayBeIncomplete() bool {
	if f.lastScan == nil && !f.named {
		return true
	}
	return compressedName.MatchString(f.path) && !unchanged(f.lastScan, f.info)
}

// markRead leaves the file alone until it or the settings change, or until the
// time again has come, if that is not zero.
func (f *file) markRead(as fs.FileInfo, digest string, again time.Time) {
	f.done = as
	f.digest = digest
	f.again = again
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

// readHead reads the first bytes of the text, by which a file is recognized. It skips
// leading NULs: copytruncate leaves such a hole before the lines of a server that
// does not append, and all holes look alike.
func (f *file) readHead() error {
	start := f.first.offset
	var edge [2]byte
	_, err := f.handle.ReadAt(edge[:], max(start-1, 0))
	holeEndsAtStart := err == nil && edge[0] == 0 && edge[1] != 0
	if !holeEndsAtStart {
		start = 0
	}
	skipped, first, err := afterNULs(io.NewSectionReader(f.handle, start, max(f.info.Size()-start, 0)))
	f.first = firstBytes{start + skipped, first}
	f.head = nil
	f.headTags = map[int]string{}
	if err != nil {
		return err
	}
	text, plain, err := logfile.Text(&checkedReader{f.handle, f.first, 0, f.info.Size()})
	if err != nil {
		return err
	}
	f.compressed = !plain
	f.head = first
	if f.compressed {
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

// A checkedReader reads a range of a file, and fails once the file has been truncated.
// Otherwise the halves of two lines could be joined into a request that nobody made.
type checkedReader struct {
	handle      *os.File
	first       firstBytes
	offset, end int64
}

func (g *checkedReader) Read(p []byte) (int, error) {
	if g.offset >= g.end {
		return 0, io.EOF
	}
	n, err := g.handle.ReadAt(p[:min(int64(len(p)), g.end-g.offset)], g.offset)
	now := make([]byte, len(g.first.bytes))
	if err == nil {
		_, err = g.handle.ReadAt(now, g.first.offset)
	}
	if errors.Is(err, io.EOF) || err == nil && !bytes.Equal(now, g.first.bytes) {
		return 0, errReplaced
	} else if err != nil {
		return 0, err
	}
	g.offset += int64(n)
	return n, nil
}
