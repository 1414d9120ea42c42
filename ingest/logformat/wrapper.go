package logformat

import (
	"bytes"

	"github.com/footfall-stats/footfall/internal/logfile"
)

const (
	maxWrappers = 3
	dockerPiece = 16 << 10 // Docker splits a longer line
	prefixed    = "prefixed lines"
	stamped     = "timestamped lines"
)

// unwrap returns the cleaned line inside a wrapper, and the wrapper's name or "".
// Piece is set if the line goes on in the next one.
func (p *Parser) unwrap(line []byte, depth int) (inner []byte, wrapper string, piece bool) {
	if len(line) < 20 {
		return nil, "", false
	}
	switch {
	case line[0] == '{':
		return p.unwrapDocker(line, depth)
	case line[0] == '<':
		priority, rest := cut(line[1:], '>')
		if number(priority) < 0 {
			return nil, "", false
		}
		if rest, ok := bytes.CutPrefix(rest, []byte("1 ")); ok {
			return logfile.Clean(afterStructuredData(rest)), "syslog", false
		}
		line = rest
		if inner, ok := afterTag(afterStamp(line)); ok {
			return inner, "syslog", false
		}
		return logfile.Clean(afterStamp(line)), "syslog", false
	case line[10] == ' ' && startsWithDate(line): // W3C lines begin so too, but have no tag
		_, rest := cut(line[11:], ' ')
		if inner, ok := afterTag(rest); ok {
			return inner, "syslog", false
		}
		return nil, "", false
	case line[3] != ' ' && line[10] != 'T':
		return nil, "", false
	}
	rest := afterStamp(line)
	if len(rest) == len(line) {
		return nil, "", false
	}
	if bytes.HasPrefix(rest, []byte("stdout ")) || bytes.HasPrefix(rest, []byte("stderr ")) {
		if tag, text := cut(rest[7:], ' '); len(tag) > 0 && (tag[0] == 'F' || tag[0] == 'P') {
			return p.join(text, rest[3] == 'e', tag[0] == 'P', depth), "Kubernetes", tag[0] == 'P'
		}
	}
	if inner, ok := afterTag(rest); ok {
		return inner, "syslog", false
	}
	return logfile.Clean(rest), stamped, false
}

// afterStamp skips "Mar  1 10:00:00" or a time of RFC 3339, if the line begins so.
func afterStamp(line []byte) []byte {
	switch {
	case startsWithDate(line) && line[10] == 'T':
		_, rest := cut(line, ' ')
		return rest
	case len(line) > 16 && line[3] == ' ' && monthOf(line) != 0:
		_, rest := cut(bytes.TrimLeft(line[3:], " "), ' ')
		if clock, rest := cut(rest, ' '); len(clock) >= 8 && clock[2] == ':' {
			return rest
		}
	}
	return line
}

// afterTag skips "host program[7]:", in which the host may be missing.
func afterTag(s []byte) ([]byte, bool) {
	for range 2 {
		var word []byte
		word, s = cut(s, ' ')
		if bytes.HasSuffix(word, []byte(":")) && !bytes.HasSuffix(word, []byte("::")) {
			return logfile.Clean(s), true
		}
	}
	return nil, false
}

// afterStructuredData skips the header of RFC 5424 from its time on.
func afterStructuredData(s []byte) []byte {
	for range 5 {
		_, s = cut(s, ' ')
	}
	if len(s) == 0 || s[0] != '[' {
		_, s = cut(s, ' ')
		return s
	}
	for i := 0; i < len(s); i++ {
		switch {
		case s[i] == '"':
			i = nextQuote(s, i+1)
			if i < 0 {
				return nil
			}
		case s[i] == ']' && (i+1 == len(s) || s[i+1] != '['):
			return s[i+1:]
		}
	}
	return nil
}

func (p *Parser) unwrapDocker(line []byte, depth int) (inner []byte, wrapper string, piece bool) {
	rest, ok := bytes.CutPrefix(line, []byte(`{"log":`))
	rest = skipSpace(rest)
	if !ok || len(rest) == 0 || rest[0] != '"' {
		return nil, "", false
	}
	end := nextQuote(rest, 1)
	if end < 0 {
		return nil, "", false
	}
	text := appendUnescaped(p.inner[depth][:0], rest[1:end], true)
	p.inner[depth] = text
	piece = len(text) >= dockerPiece && text[len(text)-1] != '\n'
	return p.join(text, bytes.Contains(rest[end:], []byte(`"stderr"`)), piece, depth), "Docker", piece
}

// unwrapEnvelope returns the text that journald or a shipper has put in a JSON object, or nil.
func (p *Parser) unwrapEnvelope(line []byte, r *Record, depth int) []byte {
	if len(line) == 0 || line[0] != '{' ||
		!bytes.Contains(line, []byte(`message"`)) && !bytes.Contains(line, []byte(`MESSAGE"`)) && !bytes.Contains(line, []byte(`log"`)) {
		return nil
	}
	p.message = nil
	if _, ok := p.object(line, r, envelope, 0); !ok {
		return nil
	}
	p.inner[depth] = appendUnescaped(p.inner[depth][:0], p.message, true)
	return logfile.Clean(p.inner[depth])
}

// afterContainer returns what follows "web-1  | " of Compose or "[pod/a/b] " of kubectl
// and its like, or nil.
func afterContainer(line []byte) []byte {
	name, rest := cut(line, ' ')
	rest = skipSpace(rest)
	if len(rest) > 0 && rest[0] == '|' {
		return logfile.Clean(bytes.TrimPrefix(skipSpace(rest[1:]), []byte("\x1b[0m"))) // Compose may colour the name
	}
	if len(name) > 2 && name[0] == '[' && name[len(name)-1] == ']' && !address(name).IsValid() {
		return logfile.Clean(rest)
	}
	return nil
}

// join puts together a line that the container runtime has split.
func (p *Parser) join(text []byte, stderr, piece bool, depth int) []byte {
	held := &p.pieces[0]
	if stderr {
		held = &p.pieces[1]
	}
	if depth > 0 || !piece && len(*held) == 0 {
		return logfile.Clean(text)
	}
	if len(*held) <= logfile.MaxLine {
		*held = append(*held, text...)
	}
	if piece {
		return nil
	}
	// The two buffers are swapped, so that neither is allocated again.
	p.joined, *held = *held, p.joined[:0]
	if len(p.joined) > logfile.MaxLine {
		return nil
	}
	return logfile.Clean(p.joined)
}
