package config

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// toUTF8 undoes the ways in which editors save a text: UTF-16 or UTF-32, a
// byte-order mark, Windows-1252, other line ends and an end-of-file mark.
func toUTF8(data []byte) []byte {
	if wide := wideEncoding(data); wide != nil {
		data = decode(wide, data)
	}
	data = bytes.TrimRight(data, "\x1a")
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	var text []byte
	// Line by line, since a file may have been through two editors.
	for line := range bytes.Lines(data) {
		line = bytes.TrimLeft(line, "\ufeff")
		switch {
		case utf8.Valid(line):
		case looksWestern(line):
			line = decode(charmap.Windows1252, line)
		default:
			line = bytes.ToValidUTF8(line, []byte(unreadable))
		}
		text = append(text, line...)
	}
	return text
}

// unreadable stands for bytes of an unknown code page. It does no harm in a
// comment, and is refused in a value.
const (
	unreadable       = "\ufffd"
	unreadableAdvice = "save the file as UTF-8"
)

// looksWestern reports whether the bytes beyond ASCII come as accented letters
// do, at most two in a row, and none of them are UTF-8.
func looksWestern(line []byte) bool {
	run := 0
	for i, b := range line {
		run++
		if b < utf8.RuneSelf {
			run = 0
		}
		if _, size := utf8.DecodeRune(line[i:]); size > 1 || run > 2 {
			return false
		}
	}
	return true
}

// wideEncoding goes by the byte-order mark, else by the first character, which
// is ASCII in any settings file.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case len(data) < 2:
		return nil
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), data[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// decode leaves what it cannot decode to the parser, whose error has a line.
func decode(from encoding.Encoding, data []byte) []byte {
	text, err := from.NewDecoder().Bytes(data)
	if err != nil {
		return data
	}
	return text
}
