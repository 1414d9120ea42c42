package pages

import (
	"fmt"
	"html"
	"html/template"
	"strings"

	"github.com/footfall-stats/footfall/internal/history"
)

// chartPoint is one period's figures.
type chartPoint struct {
	Name             string // in full, for the tooltip
	Tick, Year       string // for the axis; the year shows where it changes
	Downloads, Views int64
	// Uncounted is set for a period outside the months that Footfall has counted.
	Uncounted bool
	Earlier   *history.Use // nil outside the months of the earlier figures
}

func (p chartPoint) earlier() history.Use {
	if p.Earlier == nil {
		return history.Use{}
	}
	return *p.Earlier
}

// chartWords are what a chart says, in its page's language.
type chartWords struct {
	Title, Downloads, Views        string
	EarlierDownloads, EarlierViews string
	Number                         func(int64) string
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
		most = max(most, p.Downloads+p.earlier().Downloads, p.Views+p.earlier().Views)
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
		earlier := p.earlier()
		title := p.Name
		if p.Downloads+p.Views > 0 {
			title += c.titleLine(c.words.Downloads, p.Downloads) + c.titleLine(c.words.Views, p.Views)
		}
		if earlier.Downloads+earlier.Views > 0 {
			title += c.titleLine(c.words.EarlierDownloads, earlier.Downloads) + c.titleLine(c.words.EarlierViews, earlier.Views)
		}
		if title == p.Name {
			continue
		}
		left, right := c.middle(i)-width*1.03, c.middle(i)+width*.03
		c.WriteString("<g><title>" + html.EscapeString(title) + "</title>")
		c.bar("earlier-downloads", left, width, 0, earlier.Downloads)
		c.bar("earlier-views", right, width, 0, earlier.Views)
		c.bar("downloads", left, width, earlier.Downloads, p.Downloads)
		c.bar("views", right, width, earlier.Views, p.Views)
		c.WriteString("</g>")
	}
}

func (c *canvas) titleLine(name string, n int64) string {
	return "\n" + name + ": " + c.words.Number(n)
}

// bar draws n requests on top of others.
func (c *canvas) bar(class string, x, width float64, below, n int64) {
	if n > 0 {
		height := max(1, c.y(below)-c.y(below+n))
		fmt.Fprintf(c, `<rect class="%s" x="%.2f%%" y="%d" width="%.2f%%" height="%d" rx="2"/>`, class, x, c.y(below)-height, width, height)
	}
}

func (c *canvas) lines() {
	fmt.Fprintf(c, `<svg height="%d" viewBox="0 0 %d %[1]d" preserveAspectRatio="none">`, base+2, 2*len(c.points))
	c.line("earlier-views", func(p chartPoint) (int64, bool) { return p.earlier().Views, p.Earlier != nil })
	c.line("earlier-downloads", func(p chartPoint) (int64, bool) { return p.earlier().Downloads, p.Earlier != nil })
	c.line("views", func(p chartPoint) (int64, bool) { return p.Views, !p.Uncounted })
	c.line("downloads", func(p chartPoint) (int64, bool) { return p.Downloads, !p.Uncounted })
	c.WriteString("</svg>")
}

// line joins the points that have a figure. A lone one becomes a dash as wide as its period.
func (c *canvas) line(class string, figure func(chartPoint) (int64, bool)) {
	var corners []string
	var dash string
	for i, p := range c.points {
		if n, ok := figure(p); ok {
			corners = append(corners, fmt.Sprintf("%d,%d", 2*i+1, c.y(n)))
			if dash == "" {
				dash = fmt.Sprintf("%d,%d %d,%[2]d", 2*i, c.y(n), 2*i+2)
			}
		}
	}
	if len(corners) == 1 {
		corners[0] = dash
	}
	if len(corners) > 0 {
		fmt.Fprintf(c, `<polyline class="%s" points="%s"/>`, class, strings.Join(corners, " "))
	}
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
