package text

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestATextReadsAlikeHoweverItIsSaved(t *testing.T) {
	const want = "title\nBücher 图书 😀\n"
	for name, saved := range map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"bare UTF-16BE":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":          utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		save := func(text string) []byte {
			data, err := saved.NewEncoder().Bytes([]byte(text))
			if err != nil {
				t.Fatal(err)
			}
			return data
		}
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			if got := Decode(save(strings.ReplaceAll(want, "\n", end) + "\x1a")); got != want {
				t.Errorf("%s with %q: got %q", name, end, got)
			}
		}
		if got := Secret(save(" pass word \r\n")); got != " pass word " {
			t.Errorf("%s: got the secret %q", name, got)
		}
		r, err := NewReader(iotest.OneByteReader(strings.NewReader(string(save(want)))))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); string(got) != want || err != nil {
			t.Errorf("%s as a stream: got %q, %v", name, got, err)
		}
	}
}

func TestZerosFromACrashAreNotUTF16(t *testing.T) {
	for _, head := range []string{"", "a", "\x00first line\n", "1\x00\x00\x00second line\n", strings.Repeat("\x00", 99) + "a line\n"} {
		if WideEncoding([]byte(head)) != nil {
			t.Errorf("%q is taken for a wide encoding", head)
		}
	}
}

func TestLegacyBytes(t *testing.T) {
	if got, ok := FromLegacy("Gr\xf6\xdfe \x80"); got != "Größe €" || !ok {
		t.Errorf("got %q, %t", got, ok)
	}
	for _, other := range []string{"\xea\xed\xe8\xe3\xe0", "\x81", "Bücher B\xfccher"} {
		if got, ok := FromLegacy(other); ok {
			t.Errorf("%q is read as %q", other, got)
		}
	}
	if got := string(Repair([]byte("Bücher B\xfccher"))); got != "Bücher Bücher" {
		t.Errorf("repaired to %q", got)
	}
}

func TestEscaping(t *testing.T) {
	for _, c := range [][2]string{
		{Spreadsheet(" =1+1"), "' =1+1"},
		{Spreadsheet("1+1"), "1+1"},
		{Terminal("a\x1b[2J\u202e"), "a\ufffd[2J\ufffd"},
		{Plural(1, "line"), "1 line"},
		{Plural(2000, "line"), "2,000 lines"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
