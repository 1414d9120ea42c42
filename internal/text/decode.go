package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Mark is the byte-order mark in UTF-8.
const Mark = "\ufeff"

const (
	// headSize is how many bytes at the start of a text decide on its encoding.
	headSize = 512
	// endOfFile is the character with which DOS programs end a file.
	endOfFile = "\x1a"
)

// WideEncoding returns UTF-16 or UTF-32 if a text that starts with head is in one
// of them, and otherwise nil. The encoding's decoder drops the byte-order mark.
func WideEncoding(head []byte) encoding.Encoding {
	head = head[:min(len(head), headSize)]
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), looksLikeUTF16(head, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM) // a mark overrides the order
	case looksLikeUTF16(head, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// looksLikeUTF16 reports whether the first two characters, or most of them, are a
// letter beside a zero byte at that place in the pair. A single zero is not enough,
// since a crash leaves zeros in a log.
func looksLikeUTF16(head []byte, zeroAt int) bool {
	pairs := len(head) / 2
	fitting := 0
	for i := range pairs {
		pair := head[2*i:]
		if pair[zeroAt] == 0 && pair[1-zeroAt] != 0 {
			fitting++
		}
		if i == 1 && fitting == 2 {
			return true
		}
	}
	return fitting > pairs/2
}

// NewReader turns a stream in UTF-16 or UTF-32 into UTF-8 and drops its byte-order
// mark. It waits for no more than four bytes, so it suits a terminal too.
func NewReader(r io.Reader) (io.Reader, error) {
	const longestMark = 4
	in := bufio.NewReader(r)
	head, err := in.Peek(longestMark)
	if errors.Is(err, io.EOF) {
		return bytes.NewReader(toUTF8(head)), nil
	}
	if err != nil {
		return nil, err
	}
	head, _ = in.Peek(in.Buffered()) // these bytes are there already
	if wide := WideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(in), nil
	}
	if bytes.HasPrefix(head, []byte(Mark)) {
		_, err = in.Discard(len(Mark))
	}
	return in, err
}

func toUTF8(data []byte) []byte {
	if wide := WideEncoding(data); wide != nil {
		// These decoders replace what they cannot read, and do not fail.
		data, _ = wide.NewDecoder().Bytes(data)
	}
	return bytes.TrimPrefix(data, []byte(Mark))
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode undoes the ways in which editors save a file: UTF-16 or UTF-32, byte-order
// marks, line ends other than LF, and an end-of-file mark. Bytes of a legacy code
// page stay as they are, for the caller to refuse or to pass to FromLegacy.
func Decode(data []byte) string {
	whole := strings.TrimRight(string(toUTF8(data)), endOfFile)
	var decoded strings.Builder
	decoded.Grow(len(whole))
	// Files that were joined have a mark at the start of each part.
	for line := range strings.Lines(lineEnds.Replace(whole)) {
		decoded.WriteString(strings.TrimLeft(line, Mark))
	}
	return decoded.String()
}

// Secret returns the token or password that a file holds, however it was saved,
// without the line ends behind it. Spaces stay, since a password may have them.
func Secret(file []byte) string { return strings.TrimRight(Decode(file), "\n") }

// misread finds what Windows-1252 makes of other encodings: bytes that it lacks,
// a word of another script, or a letter in UTF-8.
var misread = regexp.MustCompile(`[\x{fffd}\x{80}-\x{9f}]|[^\x00-\x7f\x{a0}]{5}|Ã[\x{a0}-\x{bf}]|â€`)

// FromLegacy reads a whole line as Windows-1252. It reports false if the result
// suggests that the line is in another encoding.
func FromLegacy(line string) (string, bool) {
	decoded, err := charmap.Windows1252.NewDecoder().String(line)
	return decoded, err == nil && !misread.MatchString(decoded)
}

// LegacyRune returns the character that a byte stands for in Windows-1252.
func LegacyRune(b byte) rune { return charmap.Windows1252.DecodeByte(b) }

// Repair returns text itself if it is valid UTF-8. Otherwise it returns a copy
// in which each stray byte is read as Windows-1252, which includes Latin-1.
func Repair(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	out := make([]byte, 0, len(text)+8)
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			r = LegacyRune(text[0])
		}
		out = utf8.AppendRune(out, r)
		text = text[size:]
	}
	return out
}
