package logformat

import (
	"bytes"
	"time"
)

// Parser reads the lines of one log, in their order. What a line means depends
// on nothing before it but a header and the line's own first pieces.
// The zero value detects every format, and takes local times as UTC.
type Parser struct {
	// Formats, if any, are the only ones that are tried, in this order. The platforms' own records are read all the same.
	Formats []*Format
	// Zone applies to local times that are logged without an offset.
	Zone *time.Location

	values values
	header *layout
	keys   map[string]meaning // JSON keys, as they are spelled
	inner  [maxWrappers][]byte
	pieces [2][]byte // of standard output and standard error
	joined []byte
	own    ownRecords

	// Of the JSON object that is being read.
	parent, message []byte
	tomcat          bool
}

// Reset forgets the lines so far, and takes note of those that the next depend on.
func (p *Parser) Reset(context [][]byte) {
	p.header = nil
	p.own.table = nil
	p.pieces[0] = p.pieces[0][:0]
	p.pieces[1] = p.pieces[1][:0]
	for _, line := range context {
		p.Parse(line, new(Record))
	}
}

// Parse reads a cleaned line into r and returns its format and None. If no
// format fits, it returns the nearest and the field at which that one fails.
func (p *Parser) Parse(line []byte, r *Record) (*Format, Field) {
	names, isHeader := bytes.CutPrefix(line, []byte(fieldsDirective))
	if isHeader {
		p.header = newLayout(string(names))
		p.own.table = nil
	}
	if isHeader || p.own.expected || p.own.table != nil {
		own, failed := p.readOwn(line, r)
		if failed == None || failed == Comment {
			return own, failed
		}
	}
	p.own.expected = false
	format, failed := p.read(line, r, 0)
	if failed == None || failed == Piece {
		return format, failed
	}
	own, at := p.readOwn(line, r)
	if own == nil || failed == Comment && at != None {
		return format, failed
	}
	p.own.expected = at == None
	return own, at
}

func (p *Parser) read(line []byte, r *Record, depth int) (*Format, Field) {
	if len(line) > 0 && line[0] == '#' {
		return w3cFormat, Comment
	}
	if depth == maxWrappers {
		return p.readUnwrapped(line, r)
	}
	inner, wrapper, piece := p.unwrap(line, depth)
	switch {
	case piece:
		return combinedFormat, Piece
	case wrapper == "":
		return p.readMaybeWrapped(line, r, depth)
	}
	format, failed := p.read(inner, r, depth+1)
	if failed == None {
		r.Wrapper = wrapper
	} else if wrapper == stamped || len(p.Formats) > 0 { // the format may begin like a wrapper
		other, at := p.readUnwrapped(line, r)
		if at == None || wrapper == stamped && at > failed {
			return other, at
		}
	}
	return format, failed
}

// readMaybeWrapped reads a line that may be in a JSON envelope or carry a tool's
// prefix. Either counts as a wrapper only if the line inside it can be read.
func (p *Parser) readMaybeWrapped(line []byte, r *Record, depth int) (*Format, Field) {
	if inner := p.unwrapEnvelope(line, r, depth); inner != nil {
		format, failed := p.read(inner, r, depth+1)
		if failed == None {
			r.Wrapper = "a JSON envelope"
			return format, None
		}
	}
	if inner := afterContainer(line); inner != nil {
		format, failed := p.read(inner, r, depth+1)
		if failed == None || failed == Comment {
			r.Wrapper = "container output"
			return format, failed
		}
	}
	if inner := afterGrep(line); inner != nil {
		format, failed := p.read(inner, r, depth+1)
		if failed == None || failed == Comment {
			r.Wrapper = prefixed
			return format, failed
		}
	}
	nearest, furthest := p.readUnwrapped(line, r)
	if furthest == None {
		return nearest, None
	}
	if inner := afterWords(line); inner != nil {
		format, failed := p.readUnwrapped(inner, r)
		if failed == None {
			r.Wrapper = prefixed
			return format, None
		}
	}
	return nearest, furthest
}

// readUnwrapped reads a line as it is, in the given formats or else in a detected one.
func (p *Parser) readUnwrapped(line []byte, r *Record) (nearest *Format, furthest Field) {
	if len(p.Formats) == 0 {
		return p.detect(line, r)
	}
	for _, format := range p.Formats {
		var failed Field
		if format == autoFormat {
			format, failed = p.detect(line, r)
		} else {
			failed = p.try(format, line, r)
		}
		if failed == None {
			return format, None
		}
		if failed > furthest {
			nearest, furthest = format, failed
		}
	}
	return nearest, furthest
}

func (p *Parser) try(format *Format, line []byte, r *Record) Field {
	*r = Record{Line: line, scratch: r.scratch[:0], singleCookies: r.singleCookies[:0]}
	return format.parse(p, line, r)
}

// detect chooses by the line's shape, so that no line is tried against many formats.
func (p *Parser) detect(line []byte, r *Record) (*Format, Field) {
	if len(line) > 0 && line[0] == '{' {
		return jsonFormat, p.try(jsonFormat, line, r)
	}
	format, failed := combinedFormat, None
	if p.header != nil || startsWithDate(line) && line[10] != 'T' {
		failed = p.try(w3cFormat, line, r)
		if failed == None {
			return w3cFormat, None
		}
		format = w3cFormat
	}
	at := p.try(combinedFormat, line, r)
	if at == None {
		return combinedFormat, None
	}
	if format == combinedFormat {
		failed = at
	}
	var other *Format
	switch _, second := cut(line, ' '); {
	case startsLikePayara(line):
		other = payaraFormat
	case startsLikeBunny(line):
		other = bunnyFormat
	case len(line) > 0 && line[0] == '[' && startsWithDate(line[1:]) && line[11] == 'T':
		other = envoyFormat
	case startsWithDate(line) && line[10] == 'T':
		other = elbFormat
	case startsWithDate(second) && second[10] == 'T':
		other = albFormat
	case startsWithBracketedDate(second):
		other = haproxyFormat
	case startsWithBracketedDate(line):
		other = sslRequestFormat
	default:
		return format, failed
	}
	at = p.try(other, line, r)
	if at == None || at > failed {
		return other, at
	}
	return format, failed
}

func startsWithDate(s []byte) bool {
	return len(s) > 19 && s[4] == '-' && s[7] == '-' && number(s[:4]) >= 0
}

func startsWithBracketedDate(s []byte) bool {
	return len(s) > 21 && s[0] == '[' && s[3] == '/' && s[7] == '/'
}
