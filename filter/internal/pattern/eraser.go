package pattern

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// maxQuickErase is the longest text on which trying an expression anew at each
// place is surely cheap.
const maxQuickErase = 1024

// Eraser deletes what an alternation of expressions matches, as ReplaceAllString does.
type Eraser struct {
	whole func() *regexp.Regexp
	// starts holds, by first byte, the expressions that may match there, in their order.
	starts [128][]start
	// plain is set if some expression cannot be tried by its beginning.
	plain bool
}

type start struct {
	text     string
	anchored *regexp.Regexp // nil if the text is the whole expression
}

// NewEraser indexes the expressions. It fails if one is broken.
func NewEraser(sources []string) (*Eraser, error) {
	e := &Eraser{whole: sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("(?i)" + strings.Join(sources, "|")) })}
	for _, source := range sources {
		re, err := parse(source)
		if err != nil {
			return nil, fmt.Errorf("pattern %q: %w", source, err)
		}
		texts := beginnings(re)
		if looksAround(re) || slices.Contains(texts, "") {
			e.plain = true
			continue
		}
		var anchored *regexp.Regexp
		if !isLiteral(re) {
			anchored, err = regexp.Compile("(?i)^(?:" + source + ")")
			if err != nil {
				return nil, fmt.Errorf("pattern %q: %w", source, err)
			}
		}
		for _, text := range texts {
			if isASCII(text) {
				e.starts[text[0]] = append(e.starts[text[0]], start{text, anchored})
			}
		}
	}
	return e, nil
}

// Erase returns the text without the matches.
func (e *Eraser) Erase(t Text) Text {
	text, folded := t.raw, t.folded
	if e.plain || len(text) > maxQuickErase || !isASCII(text) {
		return NewText(e.whole().ReplaceAllString(text, ""))
	}
	kept := make([]byte, 0, len(text))
next:
	for i := 0; i < len(text); {
		for _, s := range e.starts[folded[i]] {
			if !strings.HasPrefix(folded[i:], s.text) {
				continue
			}
			match := s.text
			if s.anchored != nil {
				match = s.anchored.FindString(text[i:])
			}
			if match != "" {
				i += len(match)
				continue next
			}
		}
		kept = append(kept, text[i])
		i++
	}
	return NewText(string(kept))
}
