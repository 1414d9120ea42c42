package counting

import (
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
)

const (
	// manyShort is how many short answers of nearly one size show a wall, and fewShort how
	// many do if landing pages have that size too, or the site is known to have a wall.
	manyShort = 5
	fewShort  = 3
	// A wall's sizes span at most widestWall classes, with at most widestGap from one to the next.
	widestWall = 12
	widestGap  = 3
	// A wall's answers are standsOut times as dense as those in the nearClasses on either side.
	standsOut   = 4
	nearClasses = 24
	// A wall answers at least one in so many of the downloads on its days.
	leastShare = 50
	// Downloads tend to break off where a buffer ends: at a multiple of bufferSize, or above
	// largestUsual. Below smallestUsual, a server may have logged only its headers.
	smallestUsual = 700
	largestUsual  = 12_000
	bufferSize    = 4096
	// A challenge may differ from those that showed the wall by one part in so many.
	sizeTolerance = 25
	// leastMargin is how long a wall is taken to stand before its first sign and after its last.
	leastMargin = daySeconds / 2
	// A wall with fewer short answers than rareShort may have stood for longer than they show.
	rareShort = 50
	// headerBytes is what a log may add to a file's size for the headers.
	headerBytes = 1000
)

// Wall is a bot wall's answer of one size. A wall that has several, such as a challenge
// and a refusal, is found once for each.
type Wall struct {
	// Site is the web site, or the repository that has its site to itself.
	Site string
	// Smallest and Largest are the sizes in bytes of the answers that showed the wall.
	Smallest, Largest int64
	// from and until are the Unix times between which it is taken to stand.
	from, until int64
	// rare is set if the wall left too few signs to tell when it began and ended.
	rare bool
	// allPages is set if nearly all landing pages have its size. They may be the shell of a
	// single-page application then.
	allPages bool
}

func (w *Wall) hasSize(bytes int64) bool {
	return bytes >= w.Smallest-w.Smallest/sizeTolerance && bytes <= w.Largest+w.Largest/sizeTolerance
}

// FindWalls ends the survey, and returns the walls in order of site and size.
func (a *Answers) FindWalls() []Wall {
	for key, s := range a.small {
		size := a.files[key.file]
		key.addIfShort(s, max(size.whole, size.part))
	}
	a.walls = map[string][]Wall{}
	var all []Wall
	for _, name := range slices.Sorted(maps.Keys(a.sites)) {
		at := a.sites[name]
		for _, p := range at.wallPeaks() {
			// The rarer the signs, the longer a wall can stand without one.
			margin := max(leastMargin, 3*(p.last-p.first)/int64(p.count))
			a.walls[name] = append(a.walls[name], Wall{
				Site: name, Smallest: p.smallest, Largest: p.largest, from: p.first - margin, until: p.last + margin,
				rare: p.count < rareShort, allPages: 5*sum(at.views[p.low:p.high+1]) >= 4*at.allViews,
			})
		}
		all = append(all, a.walls[name]...)
	}
	if len(all) > 0 {
		a.forgetChallengeSizes()
	}
	a.small = nil
	a.sites = nil
	return all
}

// forgetChallengeSizes gives a file whose largest answer was a challenge the size of its largest other one.
func (a *Answers) forgetChallengeSizes() {
	walls := map[*siteAnswers][]Wall{}
	for name, at := range a.sites {
		walls[at] = a.walls[name]
	}
	others := map[file]int64{}
	var wrong []file
	for key, s := range a.small {
		byWall := slices.ContainsFunc(walls[key.site], func(w Wall) bool {
			return w.hasSize(s.largest) && s.first >= w.from && s.last <= w.until
		})
		if !byWall {
			others[key.file] = max(others[key.file], s.largest)
		} else if s.largest == a.files[key.file].whole {
			wrong = append(wrong, key.file)
		}
	}
	for _, f := range wrong {
		a.files[f] = fileSize{others[f], a.files[f].part}
	}
}

// peak holds the short answers in the size classes from low to high.
type peak struct {
	sightings
	low, high int
}

// wallPeaks returns the peaks that a wall has made.
func (at *siteAnswers) wallPeaks() []peak {
	peaks := at.peaks()
	// scattered holds the short answers outside the peaks, which are broken-off downloads.
	var scattered [sizeClasses]int
	for class := range at.short {
		scattered[class] = at.short[class].count
	}
	for _, p := range peaks {
		if p.count >= manyShort {
			clear(scattered[p.low : p.high+1])
		}
	}
	peaks = slices.DeleteFunc(peaks, func(p peak) bool { return !p.proven && !at.couldBeWall(p, &scattered) })
	certain := slices.ContainsFunc(peaks, func(p peak) bool { return p.proven || p.count >= manyShort || at.hasPages(p) })
	if !certain {
		return nil
	}
	return peaks
}

// peaks returns the narrow runs of size classes with more short answers than is usual near them.
func (at *siteAnswers) peaks() []peak {
	var peaks []peak
	for class, s := range at.short {
		if s.count == 0 || !s.proven && s.count <= standsOut*at.usualNear(class) {
			continue
		}
		if len(peaks) == 0 || class-peaks[len(peaks)-1].high > widestGap {
			peaks = append(peaks, peak{low: class})
		}
		p := &peaks[len(peaks)-1]
		p.high = class
		p.add(s)
	}
	return slices.DeleteFunc(peaks, func(p peak) bool { return !p.proven && p.high-p.low >= widestWall })
}

// usualNear returns the median number of short answers in the classes around one.
func (at *siteAnswers) usualNear(class int) int {
	var counts []int
	for _, s := range at.short[max(class-nearClasses, 0):min(class+nearClasses+1, sizeClasses)] {
		counts = append(counts, s.count)
	}
	slices.Sort(counts)
	return counts[len(counts)/2]
}

func (at *siteAnswers) couldBeWall(p peak, scattered *[sizeClasses]int) bool {
	if p.count < fewShort+standsOut*p.expected(scattered) || !p.severalFiles && !p.severalAddresses {
		return false
	}
	downloads := 0
	for day := range min(p.last/daySeconds-p.first/daySeconds+1, int64(len(at.days))) {
		downloads += at.days[dayOf(p.first+day*daySeconds)]
	}
	if sum(at.downloads[p.low:p.high+1])*leastShare < downloads {
		return false
	}
	// One file that always has one size may have been replaced by a larger one.
	exact := p.smallest == p.largest
	doubtful := p.smallest < smallestUsual || p.largest > largestUsual || exact && (!p.severalFiles || p.largest%bufferSize == 0)
	return !doubtful || at.hasPages(p)
}

// hasPages reports whether the sizes of the landing pages have the peak too.
func (at *siteAnswers) hasPages(p peak) bool {
	return sum(at.views[p.low:p.high+1]) >= fewShort+standsOut*p.expected(&at.views)
}

// expected returns how many answers the peak's classes would hold if they were like those near them, rounded.
func (p peak) expected(counts *[sizeClasses]int) int {
	below := counts[max(p.low-nearClasses, 0):p.low]
	above := counts[p.high+1 : min(p.high+1+nearClasses, sizeClasses)]
	near := len(below) + len(above)
	if near == 0 {
		return 0
	}
	return ((sum(below)+sum(above))*(p.high-p.low+1) + near/2) / near
}

func sum(counts []int) int {
	total := 0
	for _, n := range counts {
		total += n
	}
	return total
}

// fit says how well an answer fits a wall.
type fit uint8

const (
	noChallenge fit = iota
	// A likely challenge has a wall's size, but its page or file has not been seen to be larger.
	likelyChallenge
	// A possible shell is a likely challenge at a site whose landing pages nearly all have that size.
	possibleShell
	sureChallenge
)

// fit compares an answer with the walls that FindWalls has found.
func (a *Answers) fit(e *event.Event, r *catalog.Resolved) fit {
	if len(a.walls) == 0 || !isSmall(e) {
		return noChallenge
	}
	walls := a.walls[siteOf(e.Link)]
	i := slices.IndexFunc(walls, func(w Wall) bool { return w.hasSize(e.Bytes) })
	if i < 0 {
		return noChallenge
	}
	wall := &walls[i]
	standing := e.Time >= wall.from && e.Time <= wall.until
	if e.Link.Kind == event.View {
		larger := int64(*a.pageSlot(e.Link)) > 2*e.Bytes
		switch {
		case larger && (standing || wall.rare):
			return sureChallenge
		case !standing:
			return noChallenge
		case wall.allPages:
			return possibleShell
		}
		return likelyChallenge
	}
	seen := a.files[fileOf(e.Link.Repository, r.ID, r.File)]
	switch {
	case !standing, e.Bytes == r.Size:
		return noChallenge
	case r.Size == 0 && max(seen.whole, seen.part) <= 2*e.Bytes:
		return likelyChallenge
	case r.Size > 0 && e.Bytes > r.Size && e.Bytes <= r.Size+headerBytes:
		return likelyChallenge
	}
	return sureChallenge
}
