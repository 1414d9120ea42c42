package logfile

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"

	"github.com/footfall-stats/footfall/internal/text"
)

// A platform's record may take several lines of its file. The reader makes one line of it, so
// that chunks can be parsed apart from each other.
const (
	// folded stands for a line end within a record. The reader has turned every real CR into LF.
	folded = '\r'
	// unnumbered ends a record without ending a line of the file.
	unnumbered = 0

	maxRowLines  = 100
	maxTitleRows = 20
)

// InRecord reports whether the last line end that was read lies within a record, or within a
// JSON document of records. Reading cannot resume from there.
func (r *Reader) InRecord() bool {
	return r.openRow || r.document != nil && r.document.depth > 0
}

// foldRows notes the headers of tables, and folds the rows that have line ends in a cell. The first
// bytes of data, up to end, are whole lines. It returns how many of those bytes are whole rows.
func (r *Reader) foldRows(c *Chunk, data []byte, end int) int {
	number := r.lines
	r.openRow = false
	for start := 0; start < end; {
		stop := lineEnd(data[:end], start)
		line := data[start:stop]
		number++
		switch table := ParseHeader(line); {
		case table != nil:
			if r.table == nil && number <= maxTitleRows {
				c.HeaderLine = number
			}
			r.table = table
		case r.table == nil:
		case bytes.HasPrefix(line, []byte(fieldsDirective)):
			r.table = nil
		case bytes.Count(line, []byte{'"'})%2 == 1 || bytes.HasSuffix(line, []byte{'\\'}):
			rowEnd, decided := r.rowEnd(data[start:end])
			r.openRow = r.openRow || !decided
			if !decided && !errors.Is(r.err, io.EOF) {
				return start
			}
			stop = start + rowEnd
			fold(data[start:stop])
		}
		c.hasRecords = c.hasRecords || r.table != nil
		start = stop + 1
	}
	return end
}

func lineEnd(data []byte, from int) int {
	if i := bytes.IndexByte(data[from:], '\n'); i >= 0 {
		return from + i
	}
	return len(data)
}

// rowEnd returns the end of the row that starts the lines. Lines are joined only if that gives
// a cell for each column, so a stray quote costs no other row. Decided is false if more lines could change the answer.
func (r *Reader) rowEnd(lines []byte) (end int, decided bool) {
	first := lineEnd(lines, 0)
	firstIsRow := r.isRow(lines[:first])
	end = first
	for range maxRowLines {
		if end+1 >= len(lines) {
			return first, firstIsRow
		}
		start := end + 1
		end = lineEnd(lines, start)
		isRow := r.isRow(lines[start:end])
		switch {
		case end > MaxLine, isRow && firstIsRow:
			return first, true
		case r.table.isQuotedRow(lines[:end], &r.row):
			return end, true
		case isRow:
			return first, true
		}
	}
	return first, true
}

func (r *Reader) isRow(line []byte) bool {
	return r.table.Split(line, &r.row) && len(r.row.Cells) == len(r.table.Names)
}

func fold(record []byte) {
	for i, b := range record {
		if b == '\n' {
			record[i] = folded
		}
	}
}

// cleanRecord is Clean for a line that may be a table's row, in which a tab at either end is an empty cell.
func cleanRecord(line []byte) []byte {
	if len(Clean(line)) == 0 {
		return nil
	}
	line = bytes.TrimFunc(line, func(r rune) bool { return r <= ' ' && r != '\t' || r == '\ufeff' })
	return text.Repair(line)
}

var (
	startsJSON     = regexp.MustCompile(`^\x{feff}?\s*(?:\{\s*"|\[\s*\{)`)
	recordKeys     = regexp.MustCompile(`"(?:responseHeader|numFound|statistics_type|owningItem|owningColl|isBot|canonicalUrl)"\s*:`)
	objectsInArray = regexp.MustCompile(`"docs"\s*:\s*\[|(?:^\x{feff}?|":)\s*\[\s*\{\s*"`)
	numFound       = regexp.MustCompile(`"numFound"\s*:\s*(\d{1,18})`)
	openObject     = regexp.MustCompile(`^\x{feff}?\s*\{\s*\n`)
)

// An Answer says how many records Solr found for a query, and how many of them a file holds.
type Answer struct{ Found, Rows int64 }

// A document is JSON that holds records, such as Solr's answer, in any layout of lines.
type document struct {
	recordsInArray bool // Otherwise the records follow each other, with nothing around them.
	answer         Answer

	depth             int
	recordDepth       int // the depth within the record that is being read, or 0
	inString, escaped bool
	previous          byte // the last byte outside records and strings that is no space
	justEnded         bool // A record ended with the last byte.
}

// newDocument returns nil unless a text that starts with head is such a document. JSON
// lines are none, because a torn line must not affect those after it.
func newDocument(head []byte) *document {
	head = head[:min(len(head), headSize)]
	if !startsJSON.Match(head) || !recordKeys.Match(head) {
		return nil
	}
	inArray := objectsInArray.Match(head)
	if !inArray && !openObject.Match(head) {
		return nil
	}
	d := &document{recordsInArray: inArray}
	if found := numFound.FindSubmatch(head); found != nil {
		d.answer.Found, _ = strconv.ParseInt(string(found[1]), 10, 64) // Eighteen digits always fit.
	}
	return d
}

// fold makes a line of each record in the document's next bytes, and blanks all else.
func (d *document) fold(p []byte) {
	for i, b := range p {
		structural := !d.inString
		d.track(b)
		switch {
		case d.recordDepth > 0:
			if b == '\n' {
				p[i] = folded
			}
			if d.depth < d.recordDepth {
				d.recordDepth = 0
				d.justEnded = true
			}
			continue
		case structural && b == '{' && (!d.recordsInArray || d.previous == '[' || d.previous == ','):
			d.recordDepth = d.depth
			d.answer.Rows++
		case b == '\n':
		case d.justEnded:
			p[i] = unnumbered
		default:
			p[i] = ' '
		}
		d.justEnded = false
		if structural && b > ' ' {
			d.previous = b
		}
	}
}

// track follows strings and brackets.
func (d *document) track(b byte) {
	switch {
	case d.escaped:
		d.escaped = false
	case d.inString:
		d.escaped = b == '\\'
		d.inString = b != '"'
	case b == '"':
		d.inString = true
	case b == '{', b == '[':
		d.depth++
	case b == '}', b == ']':
		d.depth--
	}
}
