package xmltree

import (
	"bytes"
	"strings"
)

// tag is a start or end tag. Its slices point into the window.
type tag struct {
	name       []byte
	attrs      []rawAttr
	end, empty bool
}

type rawAttr struct{ name, value []byte }

var inName = func() (table [256]bool) {
	for c := range table {
		letter := c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z'
		table[c] = letter || c >= '0' && c <= '9' || c >= 0x80 || strings.ContainsRune("_:.-", rune(c))
	}
	return table
}()

func cutName(b []byte) (name, rest []byte) {
	n := 0
	for n < len(b) && inName[b[n]] {
		n++
	}
	if n > 0 && b[0] <= '9' { // a digit, dot or hyphen starts no name
		n = 0
	}
	return b[:n], b[n:]
}

// parse reads the tag that run starts with and returns its length, or 0 if the
// "<" starts none, as in "p<0.05".
func (t *tag) parse(run []byte) int {
	b := run[1:]
	t.attrs, t.empty = t.attrs[:0], false
	t.end = len(b) > 0 && b[0] == '/'
	if t.end {
		b = b[1:]
	}
	t.name, b = cutName(b)
	if len(t.name) == 0 {
		return 0
	}
	for {
		b = skipSpace(b)
		switch {
		case len(b) > 0 && b[0] == '>':
			return len(run) - len(b) + 1
		case len(b) > 1 && b[0] == '/' && b[1] == '>':
			t.empty = true
			return len(run) - len(b) + 2
		}
		var name []byte
		name, b = cutName(b)
		b = skipSpace(b)
		if len(name) == 0 || len(b) == 0 || b[0] != '=' {
			return 0
		}
		b = skipSpace(b[1:])
		if len(b) == 0 || b[0] != '"' && b[0] != '\'' {
			return 0
		}
		length := bytes.IndexByte(b[1:], b[0])
		if length < 0 {
			return 0
		}
		t.attrs = append(t.attrs, rawAttr{name, b[1 : 1+length]})
		b = b[length+2:]
	}
}

// names shares the strings of names and namespaces, which repeat endlessly.
type names struct {
	all    map[string]string
	recent [256]string // spares most look-ups in all
}

func (n *names) get(raw []byte) string {
	if len(raw) == 0 {
		return ""
	}
	hash := byte(len(raw))*31 + raw[0]*7 + raw[len(raw)-1]
	recent := &n.recent[hash]
	if *recent == string(raw) {
		return *recent
	}
	name, ok := n.all[string(raw)]
	if !ok {
		name = string(appendText(nil, raw, true))
		if len(n.all) < 4096 && len(raw) < 256 {
			n.all[string(raw)] = name
		}
	}
	if name == string(raw) {
		*recent = name
	}
	return name
}

// scopes are the namespace declarations in force.
type scopes struct {
	spaces   map[string]string
	plain    string // spaces[""]
	shadowed []binding
}

type binding struct{ prefix, space string }

func (s *scopes) declare(prefix, space string) {
	s.shadowed = append(s.shadowed, binding{prefix, s.spaces[prefix]})
	s.spaces[prefix] = space
	s.plain = s.spaces[""]
}

// restore undoes all but the first n declarations.
func (s *scopes) restore(n int) {
	for ; len(s.shadowed) > n; s.shadowed = s.shadowed[:len(s.shadowed)-1] {
		if last := s.shadowed[len(s.shadowed)-1]; last.space == "" {
			delete(s.spaces, last.prefix)
		} else {
			s.spaces[last.prefix] = last.space
		}
		s.plain = s.spaces[""]
	}
}

func (s *scopes) resolve(qualified string) (space, name string) {
	prefix, name, ok := strings.Cut(qualified, ":")
	if !ok {
		return s.plain, qualified
	}
	space = s.spaces[prefix]
	if space == "" {
		space = prefix
	}
	return space, name
}
