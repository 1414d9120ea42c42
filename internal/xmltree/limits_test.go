package xmltree

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestInputsOfTinyPartsAreRefused(t *testing.T) {
	attributes := func(format string, n int) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, format, i)
		}
		return "<a" + b.String() + "/>"
	}
	for _, c := range []struct {
		name, input string
		want        error
	}{
		{"empty roots", strings.Repeat("<a/>", 2000), ErrManyRecords},
		{"empty elements", "<r>" + strings.Repeat("<a/>", 20_000), ErrManyNodes},
		{"attributes", "<r>" + strings.Repeat(attributes(` b%d=""`, 500), 40), ErrManyNodes},
		{"comments", strings.Repeat("<!---->", 20_000), ErrManyNodes},
		{"stray end tags", strings.Repeat("<a>", 99) + strings.Repeat("</b>", 200), ErrManyNodes},
		{"attributes of one element", attributes(` b%d=""`, maxAttributes+1), ErrManyAttributes},
		{"namespaces of one element", attributes(` xmlns:b%d="u"`, maxAttributes+1), ErrManyAttributes},
	} {
		r := NewReader(strings.NewReader(c.input))
		r.allNodes = maxNodes - 10_000 // as if a long input had come before
		r.subtrees = maxSubtrees - 1000
		var err error
		for err == nil {
			_, err = r.Next()
			if err == nil {
				_, err = r.Subtree()
			}
		}
		if !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, err, c.want)
		}
	}
}
