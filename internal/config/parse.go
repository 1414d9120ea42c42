package config

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// node is a TOML value with its place in the file, which the library's own
// decoder forgets.
type node struct {
	parent   *node
	key      string // empty for the root and for the items of a list
	line     int
	kind     unstable.Kind // Table and Array, however they were written, or a scalar's
	text     string        // of a scalar
	children []*node       // in the file's order
}

// name returns the dotted key, such as repository.rule.kind.
func (n *node) name() string {
	if n.parent == nil {
		return ""
	}
	return strings.Trim(n.parent.name()+"."+n.key, ".")
}

// errorf returns an error that starts with the node's line and name.
func (n *node) errorf(format string, args ...any) error {
	return fmt.Errorf("%d: %s: %w", n.line, n.name(), fmt.Errorf(format, args...))
}

func (n *node) child(key string) *node {
	if i := slices.IndexFunc(n.children, func(c *node) bool { return c.key == key }); i >= 0 {
		return n.children[i]
	}
	return nil
}

func (n *node) add(key string, line int, kind unstable.Kind) *node {
	c := &node{parent: n, key: key, line: line, kind: kind}
	n.children = append(n.children, c)
	return c
}

// parse reads a TOML text. Its errors start with the line.
func parse(text []byte) (*node, error) {
	var checked map[string]any
	if err := toml.Unmarshal(text, &checked); err != nil {
		return nil, syntaxError(text, err)
	}
	var p parser
	p.Reset(text)
	root := &node{line: 1, kind: unstable.Table}
	section := root
	for p.NextExpression() {
		switch e := p.Expression(); e.Kind {
		case unstable.Table:
			section = p.descend(root, e.Key(), unstable.Table)
		case unstable.ArrayTable:
			key := e.Key()
			key.Next()
			section = p.descend(root, e.Key(), unstable.Array).add("", p.line(key.Node()), unstable.Table)
		case unstable.KeyValue:
			p.assign(section, e)
		}
	}
	return root, p.Error()
}

// parser builds nodes from a text that is known to be valid TOML.
type parser struct{ unstable.Parser }

func (p *parser) line(n *unstable.Node) int { return p.Shape(n.Raw).Start.Line }

// descend follows a dotted key, adding what is missing. A list of tables on
// the way stands for its last one.
func (p *parser) descend(n *node, key unstable.Iterator, kind unstable.Kind) *node {
	for key.Next() {
		if n.kind == unstable.Array {
			n = n.children[len(n.children)-1]
		}
		part := string(key.Node().Data)
		next := n.child(part)
		if next == nil {
			next = n.add(part, p.line(key.Node()), unstable.Table)
			if key.IsLast() {
				next.kind = kind
			}
		}
		n = next
	}
	return n
}

func (p *parser) assign(table *node, pair *unstable.Node) {
	p.fill(p.descend(table, pair.Key(), pair.Value().Kind), pair.Value())
}

func (p *parser) fill(n *node, value *unstable.Node) {
	switch value.Kind {
	case unstable.InlineTable:
		n.kind = unstable.Table
		for pairs := value.Children(); pairs.Next(); {
			p.assign(n, pairs.Node())
		}
	case unstable.Array:
		for items := value.Children(); items.Next(); {
			item := items.Node()
			line := n.line
			if item.Raw.Length > 0 {
				line = p.line(item)
			}
			p.fill(n.add("", line, item.Kind), item)
		}
	default:
		n.text = string(value.Data)
	}
}

// syntaxError adds the likely way out. It does not show the line, which may
// hold a password or an address.
func syntaxError(text []byte, err error) error {
	row := 1
	if decodeError, ok := errors.AsType[*toml.DecodeError](err); ok {
		row, _ = decodeError.Position()
	}
	lines := bytes.Split(text, []byte("\n"))
	line := string(lines[min(row, len(lines))-1])
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	advice := `write each setting as key = "text", key = 5 or key = true, and start a comment with #`
	switch twice := strings.Contains(cause, "already") || strings.Contains(cause, "should be"); {
	case twice && strings.HasPrefix(strings.Trim(line, "[ \t"), "repository"):
		advice = "start each repository with [[repository]] and each of its rules with [[repository.rule]], in double brackets"
	case twice:
		advice = "keep only one of the two"
	case strings.Contains(line, unreadable):
		advice = unreadableAdvice
	case strings.ContainsAny(line, "“”„‘’"):
		advice = `use straight quotes (") in place of curly ones`
	case strings.Contains(line, "\u00a0"):
		advice = "replace the no-break spaces in this line with plain ones"
	case strings.Contains(line, `\`) && strings.Contains(line, `"`):
		advice = `put a text with backslashes in single quotes, as in '\.pdf$'`
	}
	return fmt.Errorf("%d: not valid TOML (%s); %s", row, cause, advice)
}
