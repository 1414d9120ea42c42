package main

import (
	"cmp"
	"image"
	"math"
	"slices"
)

const (
	// The map's size. It ends north of Antarctica.
	width, height = 1950, 880
	// scale is the radius of the globe, and origin* is where the equator meets the middle meridian.
	scale, originX, originY = 368, 955, 492
	// The globe is cut in the Bering Strait, where the cut divides no land.
	cutLongitude = -168.5
)

// point is a longitude and a latitude, or a position on the map.
type point struct{ x, y float64 }

func (p point) rounded() image.Point { return image.Pt(int(math.Round(p.x)), int(math.Round(p.y))) }

// project applies the Equal Earth projection, which keeps areas true to each other.
func project(place point) point {
	const (
		a1, a2, a3, a4 = 1.340264, -0.081106, 0.000893, 0.003796
		radian         = math.Pi / 180
	)
	longitude := (math.Mod(place.x-cutLongitude+360, 360) - 180) * radian
	m := math.Sqrt(3) / 2
	t := math.Asin(m * math.Sin(place.y*radian))
	t2 := t * t
	t6 := t2 * t2 * t2
	x := longitude * math.Cos(t) / (m * (a1 + 3*a2*t2 + t6*(7*a3+9*a4*t2)))
	y := t * (a1 + a2*t2 + t6*(a3+a4*t2))
	return point{originX + scale*x, originY - scale*y}
}

// simplify drops the points that lie within a tolerance of the rest, as Douglas and Peucker do. The ends stay.
func simplify(line []point, tolerance float64) []point {
	if len(line) < 3 || tolerance == 0 {
		return line
	}
	first, last := line[0], line[len(line)-1]
	farthest, most := 0, tolerance
	for i, p := range line {
		if d := distance(p, first, last); d > most {
			farthest, most = i, d
		}
	}
	if farthest == 0 {
		return []point{first, last}
	}
	return slices.Concat(simplify(line[:farthest+1], tolerance), simplify(line[farthest:], tolerance)[1:])
}

// distance measures from p to the segment between a and b.
func distance(p, a, b point) float64 {
	dx, dy := b.x-a.x, b.y-a.y
	along := 0.0
	if a != b {
		along = min(1, max(0, ((p.x-a.x)*dx+(p.y-a.y)*dy)/(dx*dx+dy*dy)))
	}
	return math.Hypot(p.x-a.x-along*dx, p.y-a.y-along*dy)
}

// ring is a closed line: its last point is its first.
type ring []point

func (r ring) area() float64 {
	sum := 0.0
	for i, p := range r[1:] {
		sum += r[i].x*p.y - p.x*r[i].y
	}
	return math.Abs(sum) / 2
}

// centre is the mean of the corners.
func (r ring) centre() (c point) {
	for _, p := range r {
		c.x += p.x / float64(len(r))
		c.y += p.y / float64(len(r))
	}
	return c
}

func (r ring) contains(p point) (inside bool) {
	for i, b := range r[1:] {
		a := r[i]
		if (a.y > p.y) != (b.y > p.y) && p.x < a.x+(p.y-a.y)*(b.x-a.x)/(b.y-a.y) {
			inside = !inside
		}
	}
	return inside
}

func largest(rings []ring) ring {
	return slices.MaxFunc(rings, func(a, b ring) int { return cmp.Compare(a.area(), b.area()) })
}
