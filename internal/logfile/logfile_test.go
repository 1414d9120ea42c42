package logfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

func readAll(t *testing.T, src io.Reader) (lines []string, cut int64, err error) {
	t.Helper()
	r := NewReader(src)
	var c Chunk
	for err = r.Next(&c); err == nil; err = r.Next(&c) {
		if cap(c.data) > ChunkSize {
			t.Fatalf("a chunk holds %d bytes", cap(c.data))
		}
		for number, line := range c.Lines() {
			if len(line) > MaxLine {
				line = []byte("long")
			}
			lines = append(lines, fmt.Sprintf("%d %s", number, line))
		}
		cut = c.CutLine
	}
	return lines, cut, err
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func TestEveryWayOfSavingGivesTheSameLines(t *testing.T) {
	const clean = "first é\nsecond\nthird\n"
	wide := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		return text
	}
	for name, text := range map[string]string{
		"clean":          clean,
		"CRLF":           strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":             strings.ReplaceAll(clean, "\n", "\r"),
		"padded":         strings.ReplaceAll(clean, "\n", " \t\n") + "\n\n\x1a",
		"marks":          "\ufefffirst é\n\ufeffsecond\nthird",
		"Latin-1":        "first \xe9\nsecond\nthird\n",
		"NUL runs":       strings.Repeat("\x00", 2*ChunkSize) + "first é\n\x00\x00second\nthird\n\x00",
		"UTF-16LE":       wide(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":       wide(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE":  wide(unicode.LittleEndian, unicode.IgnoreBOM),
		"bare UTF-16BE":  wide(unicode.BigEndian, unicode.IgnoreBOM),
		"gzip twice":     zipped(zipped(clean)),
		"gzip of UTF-16": zipped(wide(unicode.LittleEndian, unicode.UseBOM)),
		"gzip in parts":  zipped(clean[:12]) + zipped("") + zipped(clean[12:]) + "\x00\x00",
	} {
		for _, src := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			got, _, err := readAll(t, src)
			if !errors.Is(err, io.EOF) || !slices.Equal(got, []string{"1 first é", "2 second", "3 third"}) {
				t.Errorf("%s: %q, %v", name, got, err)
			}
		}
	}
}

func TestLongLinesAreNotHeld(t *testing.T) {
	limit := strings.Repeat("x", MaxLine)
	got, _, _ := readAll(t, strings.NewReader("a\n\n"+strings.Repeat("x", 5*ChunkSize)+"\ntorn\x00\x00b\n"+limit+"\r\n"+limit+"x"))
	if !slices.Equal(got, []string{"1 a", "3 long", "4 torn", "4 b", "5 " + limit, "6 long"}) {
		t.Errorf("%.20q", got)
	}
}

func TestCutOffGzipGivesOnlyWholeLines(t *testing.T) {
	var text strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&text, "line %d end\n", i+1)
	}
	whole := zipped(text.String())
	for _, size := range []int{5, 300, len(whole) / 2, len(whole) - 3} {
		got, cut, err := readAll(t, strings.NewReader(whole[:size]))
		if !errors.Is(err, ErrCutOff) || cut != 0 && cut != int64(len(got)+1) || size > 5 && len(got) < size/10 {
			t.Errorf("cut at %d: %d lines, cut line %d, %v", size, len(got), cut, err)
		}
		for i, line := range got {
			if line != fmt.Sprintf("%d line %d end", i+1, i+1) {
				t.Fatalf("cut at %d: %q", size, line)
			}
		}
	}
}

func TestOtherArchivesAreNamed(t *testing.T) {
	if _, _, err := readAll(t, strings.NewReader("PK\x03\x04abc")); !strings.Contains(err.Error(), "unzip") {
		t.Error(err)
	}
}

func TestList(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.MkdirAll("logs/a", 0o700), os.Mkdir("empty", 0o700),
		os.WriteFile("logs/b", nil, 0o600), os.WriteFile("logs/a/z", nil, 0o600)); err != nil {
		t.Fatal(err)
	}
	_ = os.Symlink("..", "logs/a/loop") // not every system has links
	var got []string
	for _, f := range List([]string{"logs", "-", "-", "empty", "missing"}) {
		got = append(got, fmt.Sprint(filepath.ToSlash(f.Name()), " ", f.Err == nil))
	}
	if !slices.Equal(got, []string{"logs/a/z true", "logs/b true", "standard input true", "empty false", "missing false"}) {
		t.Error(got)
	}
}
