package pages

import (
	_ "embed"
	"encoding/xml"
	"html/template"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/internal/stats"
)

const (
	// maxShades is how many classes of downloads a map tells apart.
	maxShades = 5
	// leadingCountries is how many countries the line under a map names.
	leadingCountries = 3
)

// worldFile is the blank map, which browsers fetch once. A page draws only its own countries over it.
//
//go:embed static/world.svg
var worldFile []byte

// worldMap holds the opening of each country's SVG elements, by ISO 3166 code.
type worldMap struct {
	viewBox, version string
	outlines, dots   map[string]string
}

var world = sync.OnceValue(func() worldMap {
	type shape struct {
		Country string `xml:"class,attr"`
		Path    string `xml:"d,attr"`
		X       string `xml:"cx,attr"`
		Y       string `xml:"cy,attr"`
	}
	var file struct {
		ViewBox  string  `xml:"viewBox,attr"`
		Outlines []shape `xml:"g>path"`
		Dots     []shape `xml:"defs>circle"`
	}
	if err := xml.Unmarshal(worldFile, &file); err != nil {
		panic(err) // The file is part of the program, and a test reads it.
	}
	w := worldMap{file.ViewBox, digest(worldFile), map[string]string{}, map[string]string{}}
	for _, s := range file.Outlines {
		w.outlines[s.Country] = `<path d="` + s.Path + `"`
	}
	for _, s := range file.Dots {
		w.dots[s.Country] = `<circle r="13" cx="` + s.X + `" cy="` + s.Y + `"`
	}
	return w
})

func serveWorld(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "image/svg+xml")
	w.Header().Set("Cache-Control", "public, max-age=31536000")
	reply(w, r, http.StatusOK, worldFile)
}

// knownCountries leaves the readers of no known country out of a ranking.
func knownCountries(a *stats.Answer) []stats.Part {
	return slices.DeleteFunc(slices.Clone(a.Countries), func(p stats.Part) bool { return p.Name == "" })
}

// shades holds the fewest downloads of each class of countries, in rising order.
type shades []int64

// shadesFor spaces round numbers by equal factors, since a few countries have most of the readers.
func shadesFor(most int64) (s shades) {
	for i := range maxShades {
		exact := math.Pow(float64(most), float64(i)/maxShades)
		// gridStep gives the least round number that reaches a fifth of its argument.
		least := gridStep(5 * int64(math.Round(.8*exact)))
		if least <= most && !slices.Contains(s, least) {
			s = append(s, least)
		}
	}
	return s
}

// class names the shade for some downloads. The highest class always has the strongest, and none has shade0.
func (s shades) class(downloads int64) string {
	reached, _ := slices.BinarySearch(s, downloads+1)
	if reached == 0 {
		return "shade0"
	}
	return "shade" + strconv.Itoa(reached*maxShades/len(s))
}

// writeMap draws the countries of a ranking that is not empty, with a legend.
func (q *usageRequest) writeMap(m *markup, period string, countries []stats.Part) {
	w := world()
	s := shadesFor(countries[0].Downloads)
	m.add(`<figure class="map"><svg role="img" viewBox="`, w.viewBox, `" aria-label="`, q.text("map.is", period),
		`"><image width="100%" height="100%" href="`, q.root+"static/world.svg?v="+w.version, `"/>`)
	draw := func(shapes map[string]string, element string) {
		// The countries with most readers come last, so that no other dot hides theirs.
		for _, c := range slices.Backward(countries) {
			if shape, ok := shapes[c.Name]; ok {
				m.WriteString(shape)
				figures := q.text("copies.figures", q.lang.Number(c.Downloads), q.lang.Number(c.Views))
				m.add(` class="`, s.class(c.Downloads), `"><title>`, q.lang.country(c.Name)+": "+figures, "</title></"+element+">")
			}
		}
	}
	draw(w.outlines, "path")
	draw(w.dots, "circle")
	m.add(`</svg><figcaption><p class="shades"><span>`, q.text("label", q.text("downloads"), ""), "</span>")
	swatch := func(downloads int64, label string) {
		m.add(` <span><svg aria-hidden="true" width="14" height="12"><rect x="1" y="1" width="12" height="10" class="`, s.class(downloads), `"/></svg>`, label, "</span>")
	}
	if countries[len(countries)-1].Downloads == 0 {
		swatch(0, q.text("map.views"))
	}
	for i, least := range s {
		most := countries[0].Downloads
		if i+1 < len(s) {
			most = s[i+1] - 1
		}
		label := q.lang.Number(least)
		if most > least {
			label += "–" + q.lang.Number(most)
		}
		swatch(least, label)
	}
	m.add(`</p><p class="credit">`, q.text("map.credit"), "</p></figcaption></figure>")
}

// mapCard shows the map, names the leading countries, and folds the table away as the chart does.
func (q *usageRequest) mapCard(l *list, a *stats.Answer, countries []stats.Part) template.HTML {
	m := q.openCard(l)
	var leading []string
	for _, c := range countries[:min(leadingCountries, len(countries))] {
		if c.Downloads > 0 {
			leading = append(leading, q.lang.country(c.Name)+"\u00a0"+q.lang.percent(c.Downloads, a.Total.Downloads))
		}
	}
	if leading != nil {
		m.add(`<p class="leading">`, q.text("map.leading", strings.Join(leading, "\u00a0· ")), "</p>")
	}
	q.writeMap(m, q.span(), countries)
	m.add("<details><summary>", q.text("trend.table"), "</summary>")
	q.writeTop(m, l)
	m.add("</details></section>")
	return m.html()
}

// addMap sets the map beside the chart, in place of the table of countries, if any country is known.
func (q *usageRequest) addMap(r *report) {
	countries := knownCountries(r.answer)
	i := slices.IndexFunc(r.lists, func(l *list) bool { return l.name == "countries" })
	if len(countries) > 0 && i >= 0 {
		r.First = append(r.First, q.mapCard(r.lists[i], r.answer, countries))
		r.lists = slices.Delete(r.lists, i, i+1)
	}
}

// largeMap is the map for the page of the table of countries. It is empty for any other table.
func (q *usageRequest) largeMap(l *list, a *stats.Answer) template.HTML {
	if l.name != "countries" || len(knownCountries(a)) == 0 {
		return ""
	}
	m := &markup{}
	m.add(`<div class="card">`)
	q.writeMap(m, q.span(), knownCountries(a))
	m.add("</div>")
	return m.html()
}
