package logfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// windows bounds the window that a decoder may hold in memory. A file names the size
// that it needs, so without a bound a small file could take all memory.
type windows struct {
	zstd uint64
	xz   byte // as the file codes it
}

var (
	outerWindows = windows{128 << 20, 28} // those of zstd --ultra -22 and xz -9 (64 MiB)
	innerWindows = windows{8 << 20, 22}   // those of zstd -19 and xz -6, for an archive within an archive
)

var errWindow = errors.New("unpacking this file takes too much memory. Use: xzcat FILE | footfall import - (for zstd: zstdcat --long=31)")

// unpack returns the content of in, or nil if its head shows no compression.
func unpack(head []byte, in *bufio.Reader, limit windows) io.Reader {
	at := func(offset int, magic string) bool {
		return len(head) > offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	switch {
	case at(0, "\x1f\x8b"):
		return &gzipReader{src: in}
	case at(0, "BZh") && (at(4, "1AY&SY") || at(4, "\x17\x72\x45\x38\x50\x90")):
		return &decoder{text: bzip2.NewReader(in)}
	case at(0, "\xfd7zXZ\x00"):
		src := &xzSource{in: in, limit: limit.xz}
		text, err := xz.NewReader(src)
		return &decoder{text: text, err: err, whole: func() bool { return string(src.last[:]) == "YZ" }}
	case at(0, "\x28\xb5\x2f\xfd"), at(1, "\x2a\x4d\x18") && head[0] >= 0x50 && head[0] <= 0x5f: // a zstd frame, or one of the 16 skippable kinds
		// A decoder with a concurrency of 1 starts no goroutine, so it need not be closed.
		text, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(limit.zstd), zstd.WithDecoderMaxMemory(limit.zstd))
		return &decoder{text: text, err: err}
	}
	return nil
}

// decoder gives a library's errors the words of this package.
type decoder struct {
	text  io.Reader
	err   error
	whole func() bool // if set, it says whether an end is the proper one
}

func (d *decoder) Read(p []byte) (n int, err error) {
	if d.err == nil {
		n, d.err = d.text.Read(p)
	}
	switch {
	case d.err == nil, errors.Is(d.err, io.EOF) && (d.whole == nil || d.whole()):
		return n, d.err
	case errors.Is(d.err, errWindow), errors.Is(d.err, zstd.ErrWindowSizeExceeded), errors.Is(d.err, zstd.ErrDecoderSizeExceeded):
		return n, errWindow
	}
	return n, damaged(d.err)
}

// xzSource makes up for two gaps of the library, which takes any dictionary
// size and takes a cut between two blocks for the end.
type xzSource struct {
	in    *bufio.Reader
	limit byte
	last  [2]byte // the last bytes that were no padding
}

func (x *xzSource) Read(p []byte) (int, error) {
	// The library reads a block header's first byte on its own.
	if len(p) == 1 && x.atOversizedBlock() {
		return 0, errWindow
	}
	n, err := x.in.Read(p)
	for _, b := range p[max(n-2, 0):n] {
		if b != 0 {
			x.last = [2]byte{x.last[1], b}
		}
	}
	return n, err
}

// atOversizedBlock reports whether the input stands at the header of a block whose
// dictionary is larger than the limit.
func (x *xzSource) atOversizedBlock() bool {
	const (
		sizeFlags = 0xc0 // the only flags that a block with one filter may have
		valueBits = 0x7f // of a byte in a number of variable length
		lzma2     = 0x21 // the filter's ID
	)
	start, _ := x.in.Peek(2)
	if len(start) < 2 || start[0] == 0 || start[1]&^sizeFlags != 0 {
		return false
	}
	size := (int(start[0]) + 1) * 4
	header, _ := x.in.Peek(size)
	if len(header) < size || crc32.ChecksumIEEE(header[:size-4]) != binary.LittleEndian.Uint32(header[size-4:]) {
		return false
	}
	filter := bytes.TrimRight(header[:size-4], "\x00")
	n := len(filter)
	if n < 5 {
		return false
	}
	id, propertyBytes, dictionary := filter[n-3]&valueBits, filter[n-2], filter[n-1]
	return id == lzma2 && propertyBytes == 1 && dictionary > x.limit
}

// gzipReader reads concatenated gzip streams and, as gzip does, allows padding
// with zeros after them.
type gzipReader struct {
	src  *bufio.Reader
	gzip gzip.Reader
	open bool
}

func (m *gzipReader) Read(p []byte) (int, error) {
	if !m.open {
		if err := m.skipPadding(); err != nil {
			return 0, err
		}
		if err := m.gzip.Reset(m.src); err != nil {
			return 0, damaged(err)
		}
		m.gzip.Multistream(false)
		m.open = true
	}
	n, err := m.gzip.Read(p)
	switch {
	case errors.Is(err, io.EOF):
		m.open = false
	case err != nil:
		return n, damaged(err)
	}
	return n, nil
}

func (m *gzipReader) skipPadding() error {
	for {
		b, err := m.src.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			return m.src.UnreadByte()
		}
	}
}

func damaged(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return ErrCutOff
	}
	return fmt.Errorf("the compressed data is damaged (%w); the lines before that place were read. Import a sound copy to add the rest", withoutPath(err))
}
