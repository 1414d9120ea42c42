package logfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/footfall-stats/footfall/internal/text"
)

const (
	sniffSize  = 512
	bufferSize = 64 << 10
	maxLayers  = 3 // logrotate with a careless pattern compresses its own archives
)

// ErrCutOff reports a compressed file that ends too early.
var ErrCutOff = errors.New("the compressed data is cut off; the whole lines that could be unpacked were read. Import a complete copy to add the rest")

// otherArchives lists the archives that are recognised only to say how to unpack them.
var otherArchives = []struct {
	offset            int
	magic, name, tool string
}{
	{0, "\x04\x22\x4d\x18", "lz4", "lz4cat"},
	{0, "7z\xbc\xaf\x27\x1c", "7z", "7z e -so"},
	{0, "PK\x03\x04", "zip", "unzip -p"},
	{257, "ustar", "tar", "tar -xOf"},
}

// Text returns the text in src, judging compression and encoding by content. If
// plain is set, the text is src's own bytes.
func Text(src io.Reader) (content io.Reader, plain bool, err error) {
	limit := outerWindows
	for layer := range maxLayers + 1 {
		in := bufio.NewReaderSize(&stickyReader{src: src}, bufferSize)
		head, _ := in.Peek(sniffSize) // an error comes again after these bytes
		src = unpack(head, in, limit)
		if src != nil {
			limit = innerWindows
			continue
		}
		for _, f := range otherArchives {
			if len(head) > f.offset && bytes.HasPrefix(head[f.offset:], []byte(f.magic)) {
				return nil, false, fmt.Errorf("this is a %s archive, and only gzip, bzip2, xz and zstd are read. Use: %s FILE | footfall import -", f.name, f.tool)
			}
		}
		if wide := text.WideEncoding(head); wide != nil {
			return wide.NewDecoder().Reader(in), false, nil
		}
		return in, layer == 0, nil
	}
	return nil, false, fmt.Errorf("the file is compressed more than %d times over. Unpack it first", maxLayers)
}

// stickyReader repeats its source's first error, which a Peek would otherwise swallow.
type stickyReader struct {
	src io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.src.Read(p)
	}
	return n, s.err
}
