package config

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// setting reads the value of one key.
type setting interface {
	read(*node) error
}

// value is a setting with no keys below it.
type value func(*node) error

func (v value) read(n *node) error { return v(n) }

// table is a section: its known keys, and how each is read.
type table map[string]setting

func (t table) read(n *node) error {
	if n.kind != unstable.Table {
		return n.errorf("this is one section; start it with [%s], in single brackets", n.name())
	}
	for _, c := range n.children {
		s, ok := t[c.key]
		if !ok {
			return unknownKey(c, t)
		}
		if err := s.read(c); err != nil {
			return err
		}
	}
	return nil
}

// tables is a section that may be repeated. Each call returns the keys of a
// new item, and the function that checks and keeps the item once it is read.
type tables func() (keys table, done value)

func (t tables) read(n *node) error {
	isNoTable := func(c *node) bool { return c.kind != unstable.Table }
	if n.kind != unstable.Array || slices.ContainsFunc(n.children, isNoTable) {
		return n.errorf("there may be several; start each with [[%s]], in double brackets, above all that belongs to it", n.name())
	}
	for _, c := range n.children {
		keys, done := t()
		if err := keys.read(c); err != nil {
			return err
		}
		if err := done(c); err != nil {
			return err
		}
	}
	return nil
}

// text reads a string through a function whose error gives the cause and the way out.
func text[T any](into *T, parse func(string) (T, error)) value {
	return func(n *node) (err error) {
		if n.kind != unstable.String {
			return wrongType(n, "a text in quotes")
		}
		if strings.Contains(n.text, unreadable) {
			return n.errorf("the text is in an unknown encoding; %s", unreadableAdvice)
		}
		*into, err = parse(n.text)
		if err != nil {
			return n.errorf("%w", err)
		}
		return nil
	}
}

// texts reads a list of strings; a lone string is a list of one. The result is never nil.
func texts[T any](into *[]T, parse func(string) (T, error)) value {
	return func(n *node) error {
		items := n.children
		if n.kind == unstable.String {
			items = []*node{n}
		} else if n.kind != unstable.Array {
			return wrongType(n, `a list such as ["a", "b"]`)
		}
		*into = make([]T, len(items))
		for i, item := range items {
			if err := text(&(*into)[i], parse)(item); err != nil {
				if len(items) > 1 {
					err = fmt.Errorf("%w (entry %d of the list)", err, i+1)
				}
				return err
			}
		}
		return nil
	}
}

func boolean(into *bool) value {
	return func(n *node) error {
		if n.kind != unstable.Bool {
			return wrongType(n, "true or false, without quotes")
		}
		*into = n.text == "true"
		return nil
	}
}

// count reads a whole number that is not negative.
func count(into *int) value {
	return func(n *node) error {
		if n.kind != unstable.Integer {
			return wrongType(n, "a whole number such as 5000, without quotes")
		}
		number, err := strconv.ParseInt(n.text, 0, 32)
		if err != nil || number < 0 {
			return n.errorf("%s is out of range; write a number from 0 to 2147483647", n.text)
		}
		*into = int(number)
		return nil
	}
}

var kindNames = map[unstable.Kind]string{
	unstable.String:  "a text",
	unstable.Bool:    "true or false",
	unstable.Integer: "a number",
	unstable.Float:   "a number with a fraction",
	unstable.Array:   "a list",
	unstable.Table:   "a section",
}

func wrongType(n *node, want string) error {
	found, ok := kindNames[n.kind]
	if !ok {
		found = "a date or time"
	}
	return n.errorf("the value is %s; write %s", found, want)
}

// unknownKey names the section in which the key is known, if it is in the
// wrong one, else the nearest key of its own section.
func unknownKey(n *node, known table) error {
	names := slices.Sorted(maps.Keys(known))
	near := Nearest(n.key, names)
	if distance(n.key, near) > 1 {
		if place := Defaults().keys("", nil).place(n.key, "", "to the top of the file, above the first section"); place != "" {
			return n.errorf("unknown key in this place; move it %s", place)
		}
	}
	return n.errorf("unknown key; did you mean %q? Known here: %s", near, strings.Join(names, ", "))
}

// place says where a key belongs, or returns "" if nowhere. The table's dotted
// name is prefix, and here describes it.
func (t table) place(key, prefix, here string) string {
	if t[key] != nil {
		return here
	}
	var places []string
	for _, name := range slices.Sorted(maps.Keys(t)) {
		var found string
		switch s := t[name].(type) {
		case table:
			found = s.place(key, prefix+name+".", "below ["+prefix+name+"]")
		case tables:
			keys, _ := s()
			found = keys.place(key, prefix+name+".", "below [["+prefix+name+"]]")
		}
		if found != "" {
			places = append(places, found)
		}
	}
	return strings.Join(places, " or ")
}

// Nearest returns the first of the names that take the fewest edits to reach.
func Nearest(word string, names []string) string {
	return slices.MinFunc(names, func(a, b string) int { return distance(word, a) - distance(word, b) })
}

// distance is Levenshtein's, whatever the case.
func distance(a, b string) int {
	a = strings.ToLower(a)
	b = strings.ToLower(b)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
