package logfile

import (
	"bytes"
	"errors"
	"io"
	"iter"

	"github.com/footfall-stats/footfall/internal/text"
)

const (
	// MaxLine is the length in bytes of the longest line that is read.
	MaxLine = 64 << 10
	// ChunkSize is the most memory that a chunk takes.
	ChunkSize = 512 << 10

	// maxUnfinished is how much of an unfinished line is held. The margin lets Clean, not
	// the place of a chunk's edge, decide about a line near the limit.
	maxUnfinished = 2 * MaxLine
)

// Chunk is a run of whole lines. The zero value is ready for Reader.Next.
type Chunk struct {
	data    []byte
	first   int64
	context [][]byte
	// CutLine is the number of a line that a read error cut short, or 0. That
	// line is not among Lines.
	CutLine int64
	// HeaderLine is the number of a table's header near the start of the file, or 0. Titles may stand above it.
	HeaderLine int64
	// Answer counts the rows up to this chunk's end, if the file is an answer of Solr.
	Answer     Answer
	hasRecords bool // A line may be a platform's record, and so be folded or end in empty cells.
}

// Lines yields each line that is not blank, cleaned, with its number in the
// file. A line longer than MaxLine may have lost its middle.
func (c *Chunk) Lines() iter.Seq2[int64, []byte] {
	return func(yield func(int64, []byte) bool) {
		holes := bytes.IndexByte(c.data, 0) >= 0
		clean := Clean
		if c.hasRecords {
			clean = cleanRecord
		}
		for number, rest := c.first, c.data; len(rest) > 0; {
			var end int
			if holes {
				// A crash leaves NULs between a torn line and the next one.
				end = bytes.IndexAny(rest, "\n\x00")
			} else {
				end = bytes.IndexByte(rest, '\n')
			}
			if end < 0 {
				end = len(rest) - 1
			}
			if line := clean(rest[:end+1]); len(line) > 0 && !yield(number, line) {
				return
			}
			if rest[end] == '\n' {
				number++
			}
			if c.hasRecords {
				number += int64(bytes.Count(rest[:end], []byte{folded}))
			}
			rest = rest[end+1:]
		}
	}
}

// Clean returns the bytes that identify a line: valid UTF-8 with no byte-order
// mark, white space or control character at its ends. Every route by which
// lines arrive must use it, or one line would become two events.
func Clean(line []byte) []byte {
	for len(line) > 0 && line[len(line)-1] <= ' ' {
		if line[len(line)-1] == ' ' && isKubernetesPiece(line) {
			break // the space lies in the middle of the whole line
		}
		line = line[:len(line)-1]
	}
	for len(line) > 0 {
		switch {
		case line[0] <= ' ':
			line = line[1:]
		case len(line) >= len(text.Mark) && string(line[:len(text.Mark)]) == text.Mark:
			line = line[len(text.Mark):]
		default:
			return text.Repair(line)
		}
	}
	return nil
}

// Reader cuts a log into chunks.
type Reader struct {
	src, text io.Reader
	tail      []byte // the unfinished line after the last chunk
	lines     int64
	previous  byte
	header    string
	pieces    [][]byte
	err       error

	begun    bool      // Some text has been read.
	table    *Table    // the header in force, if it is a table's
	document *document // nil unless the text is one
	row      Row
	openRow  bool // The text so far ends within a row of several lines.
}

// NewReader reads plain or compressed text in UTF-8, UTF-16 or Latin-1.
func NewReader(src io.Reader) *Reader { return &Reader{src: src} }

// ResumeReader reads a log's Text from the middle, after so many lines and under their Header.
func ResumeReader(text io.Reader, lines int64, header string) *Reader {
	return &Reader{text: text, lines: lines, header: header, table: ParseHeader([]byte(header))}
}

// Lines returns the number of line ends so far.
func (r *Reader) Lines() int64 { return r.lines }

// Next fills c, reusing its memory. At the end it returns io.EOF or the error
// that ended the input, and c is then empty.
func (r *Reader) Next(c *Chunk) error {
	c.data, c.first, c.CutLine = c.data[:0], r.lines+1, 0
	c.HeaderLine = 0
	c.Answer = Answer{}
	c.hasRecords = false
	if r.text == nil && r.err == nil {
		r.text, _, r.err = Text(r.src)
	}
	if r.err != nil {
		return r.err
	}
	if cap(c.data) < ChunkSize {
		c.data = make([]byte, 0, ChunkSize)
	}
	data := append(c.data, r.tail...)
	header := r.Header()
	end := 0
	for end == 0 && r.err == nil {
		data, end = r.readLines(c, data[:min(len(data), maxUnfinished)])
	}
	c.data, c.context = data[:end], r.pieces
	if header != "" {
		c.context = append([][]byte{[]byte(header)}, r.pieces...)
	}
	r.remember(c.data)
	r.tail = append(r.tail[:0], data[end:min(len(data), end+maxUnfinished)]...)
	r.lines += int64(bytes.Count(c.data, []byte{'\n'}))
	if c.hasRecords {
		r.lines += int64(bytes.Count(c.data, []byte{folded}))
	}
	if r.err != nil && len(Clean(r.tail)) > 0 {
		c.CutLine = r.lines + 1
	}
	return nil
}

// readLines adds to data, and returns how much of it is whole lines.
func (r *Reader) readLines(c *Chunk, data []byte) (more []byte, end int) {
	had := len(data)
	data = r.fill(data)
	if !r.begun {
		r.document = newDocument(data)
		r.begun = true
	}
	if r.document != nil {
		r.document.fold(data[had:])
		c.Answer = r.document.answer
		c.hasRecords = true
	}
	end = bytes.LastIndexAny(data, "\n\x00") + 1
	if errors.Is(r.err, io.EOF) {
		end = len(data)
	}
	if r.document == nil {
		end = r.foldRows(c, data, end)
	}
	return data, end
}

func (r *Reader) fill(data []byte) []byte {
	// The budget counts bytes read, so that endless NULs still return control.
	for budget := ChunkSize - len(data); budget > 0 && r.err == nil; {
		n, err := r.text.Read(data[len(data) : len(data)+budget])
		data = data[:len(data)+r.normalizeLineEnds(data[len(data):len(data)+n])]
		budget -= n
		r.err = withoutPath(err)
	}
	return data
}

// normalizeLineEnds turns CR and CRLF into LF and a run of NULs into one, in place, and
// returns the new length.
func (r *Reader) normalizeLineEnds(p []byte) int {
	if len(p) == 0 {
		return 0
	}
	if r.previous != '\r' && bytes.IndexByte(p, '\r') < 0 && bytes.IndexByte(p, 0) < 0 {
		r.previous = p[len(p)-1]
		return len(p)
	}
	n, previous := 0, r.previous
	for _, b := range p {
		switch {
		case b == '\n' && previous == '\r', b == 0 && previous == 0:
		case b == '\r':
			p[n] = '\n'
			n++
		default:
			p[n] = b
			n++
		}
		previous = b
	}
	r.previous = previous
	return n
}
