package pages

import (
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestDraw(t *testing.T) {
	words := chartWords{Title: `"<b>`, Number: func(n int64) string { return strconv.FormatInt(n, 10) }}
	point := []chartPoint{{Name: "<b>", Tick: "<b>", Downloads: 1000, Views: 1}}
	for count, parts := range map[int][]string{
		1:           {`>1000</text>`, `height="180"`, `height="1"`},
		maxBars + 1: {`class="downloads" points="1,10 3,10 `},
	} {
		svg := string(drawChart(slices.Repeat(point, count), words))
		for _, part := range parts {
			if !strings.Contains(svg, part) || strings.Contains(svg, "<b>") || strings.Contains(svg, "%!") {
				t.Errorf("%d points: no %s, or stray markup, in %s", count, part, svg)
			}
		}
	}
}
