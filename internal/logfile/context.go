package logfile

import (
	"bytes"
	"regexp"
)

const (
	fieldsDirective = "#Fields:"
	maxHeader       = 4096
	// pieceOverhead is charged for each piece of a split line, which bounds their number too.
	pieceOverhead = 256
)

// plainHeader passes only names, since a header is saved with a position and
// another line may have been written onto it.
var plainHeader = regexp.MustCompile(`^#Fields:(?:\s*[A-Za-z_][\w()-]*)+$`)

// Context returns the earlier lines that the chunk's lines depend on: the
// header in force, and the first pieces of a line that a container runtime has split.
func (c *Chunk) Context() [][]byte { return c.context }

// Header returns the last #Fields line or header of a table so far, or "".
func (r *Reader) Header() string {
	if r.table != nil {
		return r.table.String()
	}
	return r.header
}

// remember notes what the chunk after data depends on.
func (r *Reader) remember(data []byte) {
	for from := 0; ; {
		i := bytes.Index(data[from:], []byte(fieldsDirective))
		if i < 0 {
			break
		}
		start := from + bytes.LastIndexAny(data[from:from+i], "\n\x00") + 1
		from += i
		if n := bytes.IndexAny(data[from:], "\n\x00"); n >= 0 {
			from += n
		} else {
			from = len(data)
		}
		if line := Clean(data[start:from]); bytes.HasPrefix(line, []byte(fieldsDirective)) {
			r.header = ""
			if len(line) <= maxHeader && plainHeader.Match(line) {
				r.header = string(line)
			}
		}
	}
	var pieces [][]byte
	for size := 0; len(data) > 0 && size <= maxUnfinished; {
		start := bytes.LastIndexByte(data[:len(data)-1], '\n') + 1
		line := Clean(data[start:])
		if !isKubernetesPiece(line) && !isDockerPiece(line) {
			break
		}
		pieces = append([][]byte{bytes.Clone(line)}, pieces...)
		size += len(line) + pieceOverhead
		data = data[:start]
	}
	r.pieces = pieces
}

func isKubernetesPiece(line []byte) bool {
	if len(line) < 30 || line[10] != 'T' {
		return false
	}
	_, rest, _ := bytes.Cut(line[:min(len(line), 48)], []byte(" "))
	return bytes.HasPrefix(rest, []byte("stdout P ")) || bytes.HasPrefix(rest, []byte("stderr P "))
}

func isDockerPiece(line []byte) bool {
	return bytes.HasPrefix(line, []byte(`{"log":`)) && !bytes.Contains(line, []byte(`\n",`))
}
