package logformat

import (
	"bytes"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// Usage is what a platform's own record says beyond the fields of a log line.
type Usage struct {
	// Platform is the name of the profile that reads the Record's Target. A record with
	// no Target says itself what was asked for, in Kind and the fields after it.
	Platform string
	// Document, if set, beats the document that the Target names.
	Document []byte

	Kind       event.Kind // 0 if the record is of no document
	Derived    bool       // It is of a thumbnail or the like.
	NoBundle   bool       // DSpace does not say whether the file is full text.
	File, Path []byte

	Session []byte
	Country []byte // two capital letters, or empty
	Class   event.Class
}

// A column is what a value in a platform's record stands for.
type column uint8

const (
	unusedColumn column = iota
	// A row that ends early may lack the columns up to lastOptional, since spreadsheets leave out empty cells at the end.
	referrerColumn
	countryColumn
	loginColumn
	sessionColumn
	fileColumn
	ownerColumn
	bundleColumn

	rowColumn // the record's own id
	actionColumn
	typeColumn
	objectColumn
	urlColumn
	clientColumn
	agentColumn
	timeColumn
	yearColumn
	monthColumn
	dayColumn
	hourColumn
	minuteColumn
	secondColumn
	columnCount

	lastOptional = bundleColumn
)

// cells are one record's values by column. A value that stands for none is empty.
type cells struct {
	text [columnCount][]byte
	has  [columnCount]bool
}

func (c *cells) set(at column, text []byte) {
	c.has[at] = true
	text = bytes.TrimSpace(text)
	switch string(text) {
	case "-", "NULL", "null", "Null", `\N`, "None", "N/A", "#N/A", "NaN":
	default:
		c.text[at] = text
	}
}

// A recordKind is one platform's way to keep its usage.
type recordKind struct {
	format  *Format
	columns map[string]column // by logfile.ColumnName
	// read fills the record from the cells, and returns the field at which that fails, or None.
	read func(p *Parser, c *cells, r *Record) Field
}

var recordKinds = []*recordKind{eprintsAccess, dataverseCounter, ojsEvents, dspaceSolr}

func columnsNamed(names map[column]string) map[string]column {
	columns := map[string]column{}
	for at, row := range names {
		for name := range strings.FieldsSeq(row) {
			columns[logfile.ColumnName(name)] = at
		}
	}
	return columns
}

// ownRecords is what a Parser holds to read the platforms' own records.
type ownRecords struct {
	table *table // the header in force, or nil
	// expected is set if the last line was a record, so that the next is tried as one first.
	expected bool
	row      logfile.Row
	cells    cells
	usage    Usage
	keys     map[string]ownKey // JSON keys, as they are spelled
	signs    keySigns          // of the JSON object that is being read
}

// readOwn reads a line of a platform's own records. The format is nil if the line does not look like one.
func (p *Parser) readOwn(line []byte, r *Record) (*Format, Field) {
	own := &p.own
	own.cells = cells{}
	own.usage = Usage{}
	*r = Record{Usage: &own.usage, Method: get, Status: http.StatusOK, scratch: r.scratch[:0], singleCookies: r.singleCookies[:0]}
	if header := logfile.ParseHeader(line); header != nil {
		own.table = newTable(header)
		return own.table.kind.format, Comment
	}
	var kind *recordKind
	var failed Field
	if bytes.HasPrefix(line, []byte("{")) {
		kind, failed = p.splitOwnJSON(line, r)
	}
	switch {
	case kind != nil:
	case own.table != nil:
		own.cells = cells{}
		kind, failed = own.table.split(own, line)
	case startsLikeDataverse(line):
		kind, failed = dataverseTable.split(own, line)
	case bytes.HasPrefix(line, []byte("{")):
	case bytes.Contains(line, []byte("?fulltext=yes")) || bytes.Contains(line, []byte("?abstract=yes")):
		return eprintsAccess.format, OtherField // Without a header, the order of the columns is unknown.
	default:
		kind, failed = splitOJSLine(&own.cells, line)
	}
	if kind == nil {
		return nil, OtherField
	}
	if failed == None {
		failed = kind.read(p, &own.cells, r)
	}
	return kind.format, failed
}

// fillRequester reads the columns that say who asked.
func (c *cells) fillRequester(r *Record) Field {
	if !c.has[clientColumn] {
		return ClientField
	}
	r.Peer = bytes.TrimPrefix(c.text[clientColumn], []byte("urn:ip:"))
	r.Agent = r.cellText(c.text[agentColumn])
	r.NoAgent = !c.has[agentColumn]
	r.Referrer = r.cellText(c.text[referrerColumn])
	r.Login = c.text[loginColumn]
	r.Usage.Session = c.text[sessionColumn]
	if code := c.text[countryColumn]; len(code) == 2 && isLetter(code[0]) && isLetter(code[1]) {
		r.Usage.Country = bytes.ToUpper(code)
	}
	return None
}

// fillRequest takes the time, the requester and the URL of a record that must have all three.
func (c *cells) fillRequest(r *Record, zone *time.Location) Field {
	var ok bool
	r.Time, ok = cellTime(c.text[timeColumn], zone)
	if !ok {
		return TimeField
	}
	if failed := c.fillRequester(r); failed != None {
		return failed
	}
	r.Target = c.text[urlColumn]
	if len(r.Target) == 0 {
		return RequestField
	}
	return None
}

// identify gives a record its identity, which does not depend on how its file was saved. The platform's
// own id for it is enough, and outlasts the masking of addresses. Without one, all that the record says counts.
func (r *Record) identify(id []byte, more ...[]byte) {
	start := len(r.scratch)
	r.scratch = strconv.AppendInt(r.scratch, r.Time, 10)
	add := func(parts ...[]byte) {
		for _, part := range parts {
			r.scratch = append(r.scratch, '\n')
			r.scratch = append(r.scratch, part...)
		}
	}
	add(id)
	if len(id) == 0 {
		add(r.Peer, r.Agent, r.Target, r.Usage.Document, r.Usage.File, r.Usage.Path)
		add(more...)
	}
	r.Line = r.scratch[start:]
}

func (r *Record) join(parts ...[]byte) []byte {
	start := len(r.scratch)
	for _, part := range parts {
		r.scratch = append(r.scratch, part...)
	}
	return r.scratch[start:]
}

// cellText undoes the backslashes of Solr and MySQL, and turns tabs and line ends into spaces.
func (r *Record) cellText(cell []byte) []byte {
	if bytes.IndexByte(cell, '\\') < 0 && bytes.IndexByte(cell, '\r') < 0 && bytes.IndexByte(cell, '\t') < 0 {
		return cell
	}
	start := len(r.scratch)
	for i := 0; i < len(cell); i++ {
		b := cell[i]
		if b == '\\' && i+1 < len(cell) {
			switch next := cell[i+1]; next {
			case '\\', '"', ',', ';':
				b = next
				i++
			case 'n', 'r', 't', '\r', '\t':
				b = ' '
				i++
			}
		}
		r.scratch = append(r.scratch, max(b, ' '))
	}
	return r.scratch[start:]
}
