// Worldmap draws the pages' map from the npm package world-atlas, which holds
// Natural Earth's countries as TopoJSON. "make worldmap" runs it.
//
//	worldmap PACKAGE-DIRECTORY OUTPUT.svg
package main

import (
	"fmt"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	// tolerance is how far a simplified border may stray, in the map's units.
	tolerance = 1.8
	// A country whose largest part is below smallArea is hard to see, and gets a dot.
	smallArea = 130
	// Islands below leastArea are left out.
	leastArea = 12
)

// places holds a point in each land that Natural Earth draws under another code than ISO 3166 gives it.
var places = map[string]point{
	"GF": {-53, 4}, "GP": {-61.6, 16.2}, "MQ": {-61, 14.6}, "RE": {55.5, -21.1}, "YT": {45.2, -12.8},
	"BQ": {-68.3, 12.2}, "SJ": {16, 78.7}, "UA": {34.2, 45.2},
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: worldmap PACKAGE-DIRECTORY OUTPUT.svg")
	}
	if err := run(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(dir, output string) error {
	licence, err := os.ReadFile(filepath.Join(dir, "LICENSE"))
	if err != nil {
		return err
	}
	outlines, err := readCountries(filepath.Join(dir, "countries-110m.json"), tolerance)
	if err != nil {
		return err
	}
	// Only the finest scale has the smallest countries.
	detailed, err := readCountries(filepath.Join(dir, "countries-10m.json"), 0)
	if err != nil {
		return err
	}
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d">`+"\n", width, height)
	fmt.Fprintf(&svg, "<!-- Written by \"make worldmap\". Made with Natural Earth (public domain), through world-atlas:\n\n%s-->\n", licence)
	svg.WriteString(`<g fill="#8794a1" fill-opacity=".17" fill-rule="evenodd" stroke="#8794a1" stroke-opacity=".35" stroke-linejoin="round">` + "\n")
	for _, code := range slices.Sorted(maps.Keys(outlines)) {
		if d := pathOf(outlines[code]); d != "" {
			fmt.Fprintf(&svg, "<path class=%q d=%q/>\n", code, d)
		}
	}
	svg.WriteString("</g>\n<defs>\n")
	dots := dotsOf(outlines, detailed)
	for _, code := range slices.Sorted(maps.Keys(dots)) {
		fmt.Fprintf(&svg, `<circle class=%q cx="%.0f" cy="%.0f"/>`+"\n", code, dots[code].x, dots[code].y)
	}
	svg.WriteString("</defs>\n</svg>\n")
	return os.WriteFile(output, []byte(svg.String()), 0o644)
}

// dotsOf places a dot on each country that has no outline, or a small one.
func dotsOf(outlines, detailed map[string][]ring) map[string]point {
	dots := map[string]point{}
	for code, place := range places {
		if outlines[code] == nil {
			dots[code] = project(place)
		}
	}
	for code, rings := range detailed {
		if outlines[code] == nil || largest(outlines[code]).area() < smallArea {
			dots[code] = largest(rings).centre()
		}
	}
	return dots
}

// pathOf writes rings as SVG path data, in steps of whole units.
func pathOf(rings []ring) string {
	var d strings.Builder
	for _, r := range rings {
		if r.area() < leastArea {
			continue
		}
		at := r[0].rounded()
		fmt.Fprintf(&d, "M%d %dl", at.X, at.Y)
		for _, p := range r[1 : len(r)-1] {
			next := p.rounded()
			if next != at {
				fmt.Fprintf(&d, "%d %d ", next.X-at.X, next.Y-at.Y)
			}
			at = next
		}
		d.WriteString("z")
	}
	return strings.NewReplacer(" -", "-", " z", "z").Replace(d.String())
}
