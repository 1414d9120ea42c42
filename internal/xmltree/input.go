package xmltree

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/footfall-stats/footfall/internal/text"
)

const (
	firstWindow = 64 << 10
	// maxTag bounds the window. What is longer is not read as a tag.
	maxTag = 1 << 20
)

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]{1,40})["']`)

// toUTF8 decodes by the first bytes or, failing that, by the declaration. The
// bytes come first since editors save in another encoding and leave the
// declaration as it was.
func toUTF8(r io.Reader) (io.Reader, error) {
	in := bufio.NewReader(r)
	head, err := in.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte(text.Mark)) || text.WideEncoding(head) != nil {
		return text.NewReader(in)
	}
	m := declaredEncoding.FindSubmatch(head)
	if m == nil {
		return in, nil
	}
	name := strings.ToLower(string(m[1]))
	if strings.HasPrefix(name, "utf") || strings.HasSuffix(name, "ascii") {
		return in, nil
	}
	encoding, err := htmlindex.Get(strings.Replace(name, "latin-", "latin", 1))
	if err != nil {
		return nil, fmt.Errorf("the XML declares the unknown encoding %q; save it as UTF-8", m[1])
	}
	return encoding.NewDecoder().Reader(in), nil
}

// bounded fails once more than MaxBytes have been read.
type bounded struct {
	r    io.Reader
	read int64
}

func (b *bounded) Read(p []byte) (int, error) {
	n, err := b.r.Read(p)
	b.read += int64(n)
	if b.read > MaxBytes {
		return 0, ErrTooLong
	}
	return n, err
}

// window is the part of the input that is in memory.
type window struct {
	r       io.Reader
	decoded bool
	space   []byte
	rest    []byte // of space: read, but not yet consumed
	err     error  // why there is no more
}

// more extends rest, and reports whether it could.
func (w *window) more() bool {
	if !w.decoded {
		w.r, w.err = toUTF8(&bounded{r: w.r})
		w.decoded = true
		w.space = make([]byte, firstWindow)
	}
	if len(w.rest) >= maxTag {
		return false
	}
	if len(w.rest) == cap(w.rest) {
		if len(w.rest) > len(w.space)/2 {
			w.space = make([]byte, 2*len(w.space))
		}
		w.rest = w.space[:copy(w.space, w.rest)]
	}
	for w.err == nil {
		var n int
		n, w.err = w.r.Read(w.rest[len(w.rest):cap(w.rest)])
		if n > 0 {
			w.rest = w.rest[:len(w.rest)+n]
			return true
		}
	}
	return false
}

// has reports whether the input goes on with prefix.
func (w *window) has(prefix string) bool {
	for len(w.rest) < len(prefix) {
		if !w.more() {
			return false
		}
	}
	return string(w.rest[:len(prefix)]) == prefix
}

// run returns the input up to the next "<" after its first byte, or as much of
// that as the window holds. It consumes nothing.
func (w *window) run() []byte {
	for from := 1; ; {
		if i := bytes.IndexByte(w.rest[from:], '<'); i >= 0 {
			return w.rest[:from+i]
		}
		from = len(w.rest)
		if !w.more() {
			return w.rest
		}
	}
}

// through consumes the input up to and including end, and hands what is before
// end to keep, in pieces.
func (w *window) through(end string, keep func([]byte)) {
	for {
		if i := bytes.Index(w.rest, []byte(end)); i >= 0 {
			keep(w.rest[:i])
			w.rest = w.rest[i+len(end):]
			return
		}
		if len(w.rest) > firstWindow {
			n := safeCut(w.rest)
			keep(w.rest[:n])
			w.rest = w.rest[n:]
		}
		if !w.more() {
			w.rest = nil
			return
		}
	}
}

// skipDeclaration consumes <!DOCTYPE or one declaration of its internal subset,
// as far as the ">" or "[" that is not quoted.
func (w *window) skipDeclaration() {
	var quote byte
	for len(w.rest) > 0 || w.more() {
		c := w.rest[0]
		w.rest = w.rest[1:]
		switch {
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
		case c == '>' || c == '[':
			return
		}
	}
}
