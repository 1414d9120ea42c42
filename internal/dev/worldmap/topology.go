package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"golang.org/x/text/language"
)

// topology is a TopoJSON file. Neighbours share an arc, so simplifying leaves no gap between them.
type topology struct {
	Transform struct{ Scale, Translate [2]float64 }
	Arcs      [][][2]float64
	Objects   struct {
		Countries struct{ Geometries []geometry }
	}
}

type geometry struct {
	Type, ID   string
	Arcs       json.RawMessage
	Properties struct{ Name string }
}

// unnumbered gives the code for the lands that have no ISO 3166 number in the data.
var unnumbered = map[string]string{"Kosovo": "XK", "N. Cyprus": "CY", "Somaliland": "SO"}

// readCountries returns the projected rings of each country, by its two-letter code.
func readCountries(path string, tolerance float64) (map[string][]ring, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var t topology
	if err := json.Unmarshal(text, &t); err != nil {
		return nil, fmt.Errorf("reading %s: %w", path, err)
	}
	arcs := t.lines(tolerance)
	countries := map[string][]ring{}
	for _, g := range t.Objects.Countries.Geometries {
		code := g.code()
		if code == "" || code == "AQ" {
			continue
		}
		polygons, err := g.polygons()
		if err != nil {
			return nil, fmt.Errorf("reading %s in %s: %w", g.Properties.Name, path, err)
		}
		for _, polygon := range polygons {
			owner := ownerOf(join(arcs, polygon[0]), code)
			for _, numbers := range polygon {
				countries[owner] = append(countries[owner], join(arcs, numbers))
			}
		}
	}
	return countries, nil
}

func ownerOf(r ring, code string) string {
	for other, place := range places {
		if r.contains(project(place)) {
			return other
		}
	}
	return code
}

// lines decodes the arcs, in which each point is a step from the one before.
func (t *topology) lines(tolerance float64) (lines [][]point) {
	for _, arc := range t.Arcs {
		var line []point
		var at point
		for _, step := range arc {
			at.x += step[0]
			at.y += step[1]
			line = append(line, project(point{at.x*t.Transform.Scale[0] + t.Transform.Translate[0], at.y*t.Transform.Scale[1] + t.Transform.Translate[1]}))
		}
		lines = append(lines, simplify(line, tolerance))
	}
	return lines
}

func (g geometry) code() string {
	region, err := language.ParseRegion(g.ID)
	if err != nil {
		return unnumbered[g.Properties.Name]
	}
	return region.Canonicalize().String()
}

// polygons returns the numbers of the arcs of each ring of each polygon.
func (g geometry) polygons() (polygons [][][]int, err error) {
	if g.Type == "Polygon" {
		polygons = make([][][]int, 1)
		err = json.Unmarshal(g.Arcs, &polygons[0])
		return polygons, err
	}
	err = json.Unmarshal(g.Arcs, &polygons)
	return polygons, err
}

// join makes a ring of arcs. The number -1 stands for arc 0 reversed, -2 for arc 1, and so on.
func join(arcs [][]point, numbers []int) (r ring) {
	for _, n := range numbers {
		line := slices.Clone(arcs[max(n, -n-1)])
		if n < 0 {
			slices.Reverse(line)
		}
		r = append(r, line...)
	}
	return r
}
