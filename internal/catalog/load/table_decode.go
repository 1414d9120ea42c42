package load

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/footfall-stats/footfall/internal/text"
)

const saveAsUTF8 = `Save it as "CSV UTF-8"`

// These bound the memory, since a table is held whole and each cell of a row costs far more than its bytes.
const (
	maxBytes    = 64 << 20
	maxRowBytes = 1 << 20
)

// decodeTable returns a file's text in UTF-8, with its lines ended by LF.
func decodeTable(r io.Reader, name string) (string, error) {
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
	table := strings.TrimRight(text.Decode(data), "\x00\x1a")
	table = strings.ReplaceAll(table, text.Mark, "")
	var decoded strings.Builder
	decoded.Grow(len(table))
	number, rowStart, rowBytes, quotes := 0, 1, 0, 0
	for line := range strings.Lines(table) { // line by line, since tables get pasted together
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
			var ok bool
			line, ok = text.FromLegacy(line)
			if !ok {
				return "", fmt.Errorf("%s, line %d: the text is not wholly in UTF-8, UTF-16 or Windows-1252. %s", name, number, saveAsUTF8)
			}
		}
		decoded.WriteString(line)
	}
	return decoded.String(), nil
}
