package logfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"
)

const (
	sniffSize  = 512
	bufferSize = 64 << 10
	maxLayers  = 3 // logrotate with a careless pattern compresses its own archives
	gzipMagic  = "\x1f\x8b"
)

// ErrCutOff reports a compressed file that ends too early.
var ErrCutOff = errors.New("the compressed data is cut off; the whole lines before the cut were read. Import a complete copy to add the rest")

// foreign lists the archives that are recognised only to say how to unpack them.
var foreign = []struct {
	offset            int
	magic, name, tool string
}{
	{4, "1AY&SY", "bzip2", "bzcat"},
	{0, "\xfd7zXZ\x00", "xz", "xzcat"},
	{0, "\x28\xb5\x2f\xfd", "zstd", "zstdcat"},
	{0, "PK\x03\x04", "zip", "unzip -p"},
	{257, "ustar", "tar", "tar -xOf"},
}

// Text returns the text in src, judging compression and encoding by content. If
// plain is set, the text is src's own bytes.
func Text(src io.Reader) (text io.Reader, plain bool, err error) {
	for layer := range maxLayers + 1 {
		in := bufio.NewReaderSize(&sticky{src: src}, bufferSize)
		head, _ := in.Peek(sniffSize) // an error comes again after these bytes
		if bytes.HasPrefix(head, []byte(gzipMagic)) {
			src = &members{src: in}
			continue
		}
		for _, f := range foreign {
			if len(head) > f.offset && bytes.HasPrefix(head[f.offset:], []byte(f.magic)) {
				return nil, false, fmt.Errorf("this is a %s archive, and only gzip is read. Use: %s FILE | footfall import -", f.name, f.tool)
			}
		}
		if order, ok := utf16Order(head); ok {
			return unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(in), false, nil
		}
		return in, layer == 0, nil
	}
	return nil, false, fmt.Errorf("the file is compressed more than %d times over. Unpack it first", maxLayers)
}

// utf16Order knows UTF-16 by its mark, or by the zero in each ASCII character.
func utf16Order(head []byte) (order unicode.Endianness, ok bool) {
	var little, big int
	for i := 0; i+1 < len(head); i += 2 {
		switch {
		case head[i] != 0 && head[i+1] == 0:
			little++
		case head[i] == 0 && head[i+1] != 0:
			big++
		}
	}
	switch half := len(head) / 4; {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), little > half:
		return unicode.LittleEndian, true
	case bytes.HasPrefix(head, []byte("\xfe\xff")), big > half:
		return unicode.BigEndian, true
	}
	return order, false
}

// sticky repeats its source's first error, which a Peek would otherwise swallow.
type sticky struct {
	src io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.src.Read(p)
	}
	return n, s.err
}

// members reads concatenated gzip streams and, as gzip does, allows padding
// with zeros after them.
type members struct {
	src  *bufio.Reader
	gzip gzip.Reader
	open bool
}

func (m *members) Read(p []byte) (int, error) {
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

func (m *members) skipPadding() error {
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
