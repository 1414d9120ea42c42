package logfile

import (
	"bytes"
	"slices"
	"strings"
)

// tellingNames are columns that only the platforms' own records have. Two of them make a header.
var tellingNames = strings.Fields(`accessid requesterid requesteruseragent servicetypeid referentid referentdocid
	statisticstype owningitem owningcoll bundlename isbot epersonid
	eventtime sessioncookieid usercookieid requesturl`)

// Table is the header of a platform's own records.
type Table struct {
	Separator byte
	// Names has a name for each column, in lower case and with nothing but its letters.
	// So a header can be saved with a position, whatever else was written into it.
	Names []string
}

// ParseHeader returns nil unless the line names the columns of a platform's own records.
func ParseHeader(line []byte) *Table {
	// Nearly every other line has a slash, in its URL or its user agent.
	if bytes.IndexByte(line, '/') >= 0 || len(line) > maxHeader || hasManyDigits(line) {
		return nil
	}
	for _, separator := range []byte("\t,;|") {
		t := &Table{Separator: separator}
		for heading := range bytes.SplitSeq(line, []byte{separator}) {
			t.Names = append(t.Names, ColumnName(string(heading)))
		}
		if t.isKnown() {
			return t
		}
	}
	return nil
}

func hasManyDigits(line []byte) bool {
	digits := 0
	for _, b := range line {
		if '0' <= b && b <= '9' {
			digits++
		}
	}
	return digits*10 > len(line)
}

// ColumnName returns a heading as Table.Names has it.
func ColumnName(heading string) string {
	heading = strings.ToLower(heading)
	// Dataverse puts a directive in front, and a database client may put the name of EPrints' table there.
	for _, prefix := range []string{"#fields:", "access."} {
		if _, name, found := strings.Cut(heading, prefix); found {
			heading = name
		}
	}
	return strings.Map(func(r rune) rune {
		if r < 'a' || r > 'z' {
			return -1
		}
		return r
	}, heading)
}

func (t *Table) isKnown() bool {
	telling := 0
	for _, name := range t.Names {
		if slices.Contains(tellingNames, name) {
			telling++
		}
	}
	return telling >= 2 || slices.Contains(t.Names, "type") && slices.Contains(t.Names, "id") && slices.Contains(t.Names, "time")
}

// String returns a line from which ParseHeader makes the same table.
func (t *Table) String() string { return strings.Join(t.Names, string(t.Separator)) }

// A quoting is a way to keep separators and quotes within a cell.
type quoting uint8

const (
	doubledQuotes quoting = iota // as Solr and spreadsheets write
	backslashes                  // as MySQL's INTO OUTFILE writes
	noQuoting                    // as the mysql client and Dataverse write
)

// Row holds the cells of one line, without their quotes. Backslashes stay in them.
type Row struct {
	Cells   [][]byte
	scratch []byte
}

// Split cuts a line into cells, by the quoting that gives one for each column. If there is
// no such quoting, the row has more or fewer. It reports false if a quote is never closed.
func (t *Table) Split(line []byte, row *Row) bool {
	if t.isQuotedRow(line, row) {
		return true
	}
	// Commas and semicolons are common in user agents, so no program leaves them unquoted.
	mayBeUnquoted := t.Separator == '\t' || t.Separator == '|'
	if mayBeUnquoted && t.fits(line, noQuoting, row) {
		return true
	}
	return row.split(line, t.Separator, doubledQuotes) || mayBeUnquoted && row.split(line, t.Separator, noQuoting)
}

func (t *Table) isQuotedRow(line []byte, row *Row) bool {
	return t.fits(line, doubledQuotes, row) || t.fits(line, backslashes, row)
}

func (t *Table) fits(line []byte, q quoting, row *Row) bool {
	return row.split(line, t.Separator, q) && len(row.Cells) == len(t.Names)
}

func (r *Row) split(line []byte, separator byte, q quoting) bool {
	r.Cells = r.Cells[:0]
	r.scratch = r.scratch[:0]
	for {
		line = trimLeadingSpaces(line)
		end := -1
		var cell []byte
		if q != noQuoting && len(line) > 0 && line[0] == '"' {
			closing := closingQuote(line, q)
			if closing < 0 {
				return false
			}
			// A quote that closes in the middle of a cell is part of its text.
			if after := trimLeadingSpaces(line[closing+1:]); len(after) == 0 || after[0] == separator {
				cell = r.undouble(line[1:closing], q)
				end = len(line) - len(after)
			}
		}
		if end < 0 {
			end = cellEnd(line, separator, q)
			cell = line[:end]
		}
		r.Cells = append(r.Cells, cell)
		if end == len(line) {
			return true
		}
		line = line[end+1:]
	}
}

func trimLeadingSpaces(s []byte) []byte {
	for len(s) > 0 && s[0] == ' ' {
		s = s[1:]
	}
	return s
}

// closingQuote returns the place of the quote that ends a cell, or -1.
func closingQuote(cell []byte, q quoting) int {
	if q == backslashes {
		return indexUnescaped(cell, 1, '"')
	}
	for from := 1; ; {
		i := bytes.IndexByte(cell[from:], '"')
		if i < 0 {
			return -1
		}
		from += i + 1
		if from == len(cell) || cell[from] != '"' {
			return from - 1
		}
		from++
	}
}

func cellEnd(line []byte, separator byte, q quoting) int {
	end := bytes.IndexByte(line, separator)
	if q == backslashes {
		end = indexUnescaped(line, 0, separator)
	}
	if end < 0 {
		return len(line)
	}
	return end
}

func indexUnescaped(s []byte, from int, wanted byte) int {
	for i := from; i < len(s); i++ {
		switch s[i] {
		case wanted:
			return i
		case '\\':
			i++
		}
	}
	return -1
}

func (r *Row) undouble(cell []byte, q quoting) []byte {
	if q != doubledQuotes || bytes.IndexByte(cell, '"') < 0 {
		return cell
	}
	start := len(r.scratch)
	for i := 0; i < len(cell); i++ {
		r.scratch = append(r.scratch, cell[i])
		if cell[i] == '"' {
			i++
		}
	}
	return r.scratch[start:]
}
