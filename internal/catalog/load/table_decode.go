package load

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const saveAsUTF8 = `Save it as "CSV UTF-8"`

// These bound the memory, since a table is held whole and each cell of a row costs far more than its bytes.
const (
	maxBytes    = 64 << 20
	maxRowBytes = 1 << 20
)

// misread finds what Windows-1252 makes of other encodings: bytes that it lacks,
// a word of another script, or a letter in UTF-8.
var misread = regexp.MustCompile(`[\x{fffd}\x{80}-\x{9f}]|[^\x00-\x7f\x{a0}]{5}|Ã[\x{a0}-\x{bf}]|â€`)

// decode returns a file's text in UTF-8, with its lines ended by LF.
func decode(r io.Reader, name string) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	if len(data) > maxBytes {
		return "", fmt.Errorf("%s: the table is longer than the limit of %d MiB. Split it, or remove columns that are not read, such as abstracts", name, maxBytes>>20)
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", fmt.Errorf("%s: this is a workbook or an archive, not CSV. %s", name, saveAsUTF8)
	}
	if wide := wideEncoding(data); wide != nil {
		data, err = wide.NewDecoder().Bytes(data)
		if err != nil {
			return "", fmt.Errorf("%s: %w. %s", name, err, saveAsUTF8)
		}
	}
	text := strings.TrimRight(string(data), "\x00\x1a")
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(text)
	var decoded strings.Builder
	decoded.Grow(len(text))
	number, rowStart, rowBytes, quotes := 0, 1, 0, 0
	for line := range strings.Lines(text) { // line by line, since tables get pasted together
		number++
		if strings.Contains(line, "\x00") {
			return "", fmt.Errorf("%s, line %d: this is binary data, not text. %s", name, number, saveAsUTF8)
		}
		rowBytes += len(line)
		if rowBytes > maxRowBytes {
			return "", fmt.Errorf("%s, line %d: the row is longer than the limit of %d MiB. Shorten it, or close a quotation mark that is open", name, rowStart, maxRowBytes>>20)
		}
		quotes += strings.Count(line, `"`)
		if quotes%2 == 0 {
			rowStart, rowBytes = number+1, 0
		}
		if !utf8.ValidString(line) {
			line, err = charmap.Windows1252.NewDecoder().String(line)
			if err != nil || misread.MatchString(line) {
				return "", fmt.Errorf("%s, line %d: the text is not wholly in UTF-8, UTF-16 or Windows-1252. %s", name, number, saveAsUTF8)
			}
		}
		decoded.WriteString(line)
	}
	return decoded.String(), nil
}

// wideEncoding tells UTF-16 and UTF-32 by their mark, or by the zero byte of the first letter.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe" || head[1] == 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff" || head[0] == 0 && head[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
