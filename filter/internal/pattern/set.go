// Package pattern matches a text against thousands of case-insensitive regular
// expressions in microseconds. An expression runs only if the text holds one of
// the literals that it cannot match without.
package pattern

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

const (
	gram        = 3 // literals are indexed by this many bytes
	hashBits    = 16
	bucketCount = 1024
)

// Set is a list of expressions. It is safe for concurrent use.
type Set struct {
	expressions []expression
	// present has a bit for each hash that a literal has. Unlike the buckets, it fits the fastest cache.
	present hashSet
	buckets [bucketCount][]literal
	short   []literal // those that are too short for a bucket
}

type expression struct {
	source string
	// compiled is nil if the expression is nothing but its literal.
	compiled func() *regexp.Regexp
}

type literal struct {
	text       string
	expression int
}

// hash maps the first three bytes of a text to hashBits bits, by Fibonacci hashing.
func hash(text string) uint32 {
	const goldenRatio = 2654435761 // of 1<<32
	firstBytes := uint32(text[0]) | uint32(text[1])<<8 | uint32(text[2])<<16
	return (firstBytes * goldenRatio) >> (32 - hashBits)
}

// hashSet is a set of hashes, with a bit for each.
type hashSet [(1 << hashBits) / 64]uint64

func (s *hashSet) add(h uint32)      { s[h/64] |= 1 << (h % 64) }
func (s *hashSet) has(h uint32) bool { return s[h/64]&(1<<(h%64)) != 0 }

// NewSet indexes the expressions. It compiles each when it is first needed.
func NewSet(sources []string) (*Set, error) {
	s := &Set{}
	for i, source := range sources {
		re, err := parse(source)
		if err != nil {
			return nil, fmt.Errorf("pattern %d, %q: %w", i+1, source, err)
		}
		e := expression{source: source}
		if !isLiteral(re) {
			e.compiled = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("(?i)" + source) })
		}
		s.expressions = append(s.expressions, e)
		for _, text := range required(re) {
			list := &s.short
			if len(text) >= gram {
				h := hash(text)
				s.present.add(h)
				list = &s.buckets[h%bucketCount]
			}
			*list = append(*list, literal{text, i})
		}
	}
	return s, nil
}

// Lazy returns a function that builds a set of built-in expressions once.
func Lazy(sources ...string) func() *Set {
	return sync.OnceValue(func() *Set {
		s, err := NewSet(sources)
		if err != nil {
			panic(err)
		}
		return s
	})
}

// Find returns an expression that matches the text, always the same one. No
// expression runs twice, so the time is linear in the text.
func (s *Set) Find(text Text) (source string, found bool) {
	if len(s.expressions) == 0 {
		return "", false
	}
	var failed []int
	matches := func(i int) bool {
		if slices.Contains(failed, i) {
			return false
		}
		if e := s.expressions[i]; e.compiled == nil || e.compiled().MatchString(text.raw) {
			return true
		}
		failed = append(failed, i)
		return false
	}
	for rest := text.folded; len(rest) >= gram; rest = rest[1:] {
		h := hash(rest)
		if !s.present.has(h) {
			continue
		}
		for _, l := range s.buckets[h%bucketCount] {
			if strings.HasPrefix(rest, l.text) && matches(l.expression) {
				return s.expressions[l.expression].source, true
			}
		}
	}
	for _, l := range s.short {
		if strings.Contains(text.folded, l.text) && matches(l.expression) {
			return s.expressions[l.expression].source, true
		}
	}
	return "", false
}

// Matches reports whether any expression matches the text.
func (s *Set) Matches(text Text) bool {
	_, found := s.Find(text)
	return found
}
