package pages

import (
	"fmt"
	"html"
	"html/template"
	"strings"
)

// chartPoint is one period's figures.
type chartPoint struct {
	Name             string // in full, for the tooltip
	Tick, Year       string // for the axis; the year shows where it changes
	Downloads, Views int64
}

// chartWords are what a chart says, in its page's language.
type chartWords struct {
	Title, Downloads, Views string
	Number                  func(int64) string
}

const (
	top, base = 10, 190 // the plot's edges, in pixels
	maxBars   = 45      // more points become lines
	maxTicks  = 12      // a narrow screen shows every second one
)

// drawChart returns the chart of at least one point.
func drawChart(points []chartPoint, words chartWords) template.HTML {
	var most int64
	for _, p := range points {
		most = max(most, p.Downloads, p.Views)
	}
	step := gridStep(most)
	c := canvas{points: points, words: words, ceiling: max(1, (most+step-1)/step) * step}
	c.Grow(8 * kibibyte)
	fmt.Fprintf(&c, `<svg class="chart digits%d" width="100%%" height="232" role="img" aria-label="%s">`,
		min(3, len(words.Number(c.ceiling))/3), html.EscapeString(words.Title))
	for n := int64(0); n <= c.ceiling; n += step {
		fmt.Fprintf(&c, `<line x2="100%%" y1="%d" y2="%[1]d"/><text class="y" x="-8" y="%d">%s</text>`, c.y(n), c.y(n)+4, words.Number(n))
	}
	if len(points) <= maxBars {
		c.bars()
	} else {
		c.lines()
	}
	c.ticks()
	c.WriteString("</svg>")
	return template.HTML(c.String())
}

// gridStep returns the least 1, 2 or 5 times a power of ten of which five reach most.
func gridStep(most int64) int64 {
	for power := int64(1); ; power *= 10 {
		for _, n := range [...]int64{1, 2, 5} {
			if n*power >= (most+4)/5 {
				return n * power
			}
		}
	}
}

type canvas struct {
	strings.Builder
	points  []chartPoint
	words   chartWords
	ceiling int64
}

// y rounds up, so that a single request shows.
func (c *canvas) y(n int64) int64 { return base - (n*(base-top)+c.ceiling-1)/c.ceiling }

// middle is where a point stands, in percent.
func (c *canvas) middle(i int) float64 { return 100 * (float64(i) + .5) / float64(len(c.points)) }

func (c *canvas) bars() {
	width := min(36/float64(len(c.points)), 6)
	for i, p := range c.points {
		if p.Downloads+p.Views == 0 {
			continue
		}
		c.WriteString("<g><title>" + html.EscapeString(p.Name+"\n"+
			c.words.Downloads+": "+c.words.Number(p.Downloads)+"\n"+c.words.Views+": "+c.words.Number(p.Views)) + "</title>")
		c.bar("downloads", c.middle(i)-width*1.03, width, p.Downloads)
		c.bar("views", c.middle(i)+width*.03, width, p.Views)
		c.WriteString("</g>")
	}
}

func (c *canvas) bar(class string, x, width float64, n int64) {
	if n > 0 {
		fmt.Fprintf(c, `<rect class="%s" x="%.2f%%" y="%d" width="%.2f%%" height="%d" rx="2"/>`, class, x, c.y(n), width, base-c.y(n))
	}
}

func (c *canvas) lines() {
	var downloads, views []byte
	for i, p := range c.points {
		downloads = fmt.Appendf(downloads, "%d,%d ", 2*i+1, c.y(p.Downloads))
		views = fmt.Appendf(views, "%d,%d ", 2*i+1, c.y(p.Views))
	}
	fmt.Fprintf(c, `<svg height="%d" viewBox="0 0 %d %[1]d" preserveAspectRatio="none"><polyline class="views" points="%[3]s"/><polyline class="downloads" points="%s"/></svg>`,
		base+2, 2*len(c.points), views, downloads)
}

func (c *canvas) ticks() {
	limit := maxTicks
	if len(c.points[0].Tick) > 4 {
		limit = 8
	}
	every := (len(c.points) + limit - 1) / limit
	crowded := len(c.points) > every*limit/2
	year := ""
	for i := 0; i < len(c.points); i += every {
		p := c.points[i]
		class := ""
		x := c.middle(i)
		if crowded && i/every%2 == 1 {
			class = ` class="wide"`
		}
		fmt.Fprintf(c, `<text%s x="%.2f%%" y="%d">%s</text>`, class, x, base+19, html.EscapeString(p.Tick))
		if p.Year != year {
			year = p.Year
			fmt.Fprintf(c, `<text x="%.2f%%" y="%d">%s</text>`, x, base+36, html.EscapeString(year))
		}
	}
}
