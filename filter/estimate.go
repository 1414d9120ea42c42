package filter

import (
	"math"
	"slices"
)

// margin is an estimate of readers' visits with its standard error.
type margin struct {
	visits, err int
	perVisit    float64 // what each reader's visit adds to the square of the error
}

// refutes reports whether so many readers' visits would have shown.
func (m margin) refutes(visits int) bool {
	err := math.Sqrt(float64(m.err*m.err + int(m.perVisit*float64(visits))))
	return visits > m.visits+int(2*err)
}

func (m margin) least() int { return max(0, m.visits-2*m.err) }
func (m margin) most() int  { return max(0, m.visits) + 2*m.err }

// byFavourites estimates the readers in the class from how much more it asks for the readers'
// favourites than for their other documents. It returns false if the readers have no favourites.
func (s *suspect) byFavourites() (margin, bool) {
	if !s.liked.isMarked() {
		return margin{}, false
	}
	const heaviest = 1000 // keeps the sums within 64 bits
	var plain, plainOwn, plainRead, weights, squares, own, read, noise, readNoise int64
	for document, t := range s.readers.documents {
		if s.liked.rushes[document] || s.taste.rushes[document] {
			continue
		}
		n := int64(t.sum())
		mine := int64(s.documents[document].sum())
		if n <= int64(s.liked.limit) {
			plain++
			plainOwn += mine
			plainRead += n
			continue
		}
		weight := min(n, heaviest)
		weights += weight
		squares += weight * weight
		own += weight * mine
		read += weight * n
		noise += weight * weight * mine
		readNoise += weight * weight * n
	}
	if plain == 0 || weights == 0 {
		return margin{}, false
	}
	ownExcess := own - weights*plainOwn/plain
	readExcess := read - weights*plainRead/plain
	scale := float64(s.liked.steady) / float64(readExcess)
	// Even where the class has no visit to a favourite, it might have had some.
	noise = max(noise, squares*plainOwn/plain, squares/10)
	perVisit := scale * scale * float64(readNoise) / float64(s.liked.steady)
	return margin{int(scale * float64(ownExcess)), int(scale * math.Sqrt(float64(noise))), perVisit}, true
}

// byHabit is the number of readers' visits to expect in the class, before looking at it.
// Readers who go straight to a file send no referrer as often as those who open a page.
// Dated browsers are as common without assets as with them.
// Of any other class that is a sign of robots, one reader in a hundred is expected.
func (s *suspect) byHabit() int {
	rare := s.readers.visits / 100
	if s.age == dated {
		return max(rare, s.site.provenDated)
	}
	if s.viewed || s.age != current {
		return rare
	}
	if s.arrival != unreferred {
		return s.readers.visits
	}
	sent := s.site.lone[class{current, fromOutside, s.route, false}]
	if sent == nil {
		return rare
	}
	// A small count may well be too low by its square root.
	most := sent.visits + int(math.Sqrt(float64(sent.visits)))
	return max(rare, most*s.site.provenUnreferred/max(s.site.provenReferred, 1))
}

// byQuietDays finds the days on which the class is so many times its usual size. It returns them
// with their visits, and with the readers' visits that the other days lead one to expect on them.
func (s *suspect) byQuietDays(times int) (days uint32, visits, expected int) {
	var sizes []int
	for day := range s.site.loggedDays() {
		_, spread := s.onDay(day)
		sizes = append(sizes, spread)
	}
	if len(sizes) < 3 {
		return 0, 0, 0
	}
	slices.Sort(sizes)
	usual := sizes[len(sizes)/4]
	var quietDays, quietOwn, quietRead, loudDays, loudRead int
	for day := range s.site.loggedDays() {
		all, spread := s.onDay(day)
		read, _ := s.readers.onDay(day)
		if spread > max(chanceLimit(usual+1), 2*usual) && s.hasReadersOn(day) {
			days |= 1 << day
			visits += spread
			loudDays++
			loudRead += read
			continue
		}
		quietDays++
		quietOwn += all
		quietRead += read
	}
	// More readers on those days mean more in this class too.
	expected = max(quietOwn*loudDays/quietDays, quietOwn*loudRead/max(quietRead, quietDays))
	if visits < times*(expected+loudDays) {
		return 0, 0, 0
	}
	return days, visits, expected
}

// hasReadersOn is false for a day on which the readers are missing. The log may have
// stopped recording assets or referrers then, which would put them all into this class.
func (s *suspect) hasReadersOn(day int) bool {
	usual := s.readers.visits / s.site.dayCount()
	read, _ := s.readers.onDay(day)
	return s.age >= outdated || usual < 20 || 8*read >= usual
}
