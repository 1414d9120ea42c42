package filter

import (
	"math"
	"slices"

	"github.com/zeebo/xxh3"
)

// slot is a short hash of a document. It bounds the survey however many documents robots make up.
type slot uint32

const slots = 1 << 18

func slotOf(repository, document string) slot {
	return slot((xxh3.HashString(repository)*31 + xxh3.HashString(document)) % slots)
}

const (
	monthDays = 32 // the places that dayIndex gives
	// A day's visits are counted in so many heaps of documents, which show whether they crowd on a few.
	heaps = 64
)

// dayIndex gives each UTC day of a month its own place. Where a month in another
// time zone touches 32 such days, they still differ.
func dayIndex(time int64) int { return int(uint64(time/86400) % monthDays) }

// tally counts a document's visits on every fourth day, which tells a rush of a day or two from steady use.
type tally [4]int32

func (t tally) sum() int { return int(t[0]) + int(t[1]) + int(t[2]) + int(t[3]) }

// isSpread reports whether the visits fall into at least three of the four parts.
func (t tally) isSpread() bool {
	slices.Sort(t[:])
	return t[1] > 0
}

// isRush needs the visits of the usual document, on top of which a rush comes.
func (t tally) isRush(usual int) bool {
	slices.Sort(t[:])
	all, quietHalf := t.sum(), int(t[0])+int(t[1])
	return all > 16*(int(t[0])+1) || all > 2*usual+16 && 2*quietHalf <= usual+all/8
}

// population counts the visits of some clients. It holds only sums, so their order is of no account.
type population struct {
	clients, visits, fetches int
	documents                map[slot]tally
	days                     [monthDays][heaps]int32
	hours                    [24]int // clients, by the UTC hour of their first request
}

func newPopulation() *population { return &population{documents: map[slot]tally{}} }

func (p *population) addVisit(document slot, day int) {
	t := p.documents[document]
	t[day%len(t)]++
	p.documents[document] = t
	p.days[day][document%heaps]++
	p.visits++
}

func (p *population) include(other *population) {
	p.clients += other.clients
	p.visits += other.visits
	p.fetches += other.fetches
	for document, more := range other.documents {
		t := p.documents[document]
		for i := range t {
			t[i] += more[i]
		}
		p.documents[document] = t
	}
	for day := range p.days {
		for heap, n := range other.days[day] {
			p.days[day][heap] += n
		}
	}
	for hour, n := range other.hours {
		p.hours[hour] += n
	}
}

// onDay returns a day's visits, and those that remain if the much-read documents count like the others.
func (p *population) onDay(day int) (all, spread int) {
	sorted := p.days[day]
	slices.Sort(sorted[:])
	most := 2*sorted[heaps/2] + 3
	for _, n := range sorted {
		all += int(n)
		spread += int(min(n, most))
	}
	return all, spread
}

// chanceLimit returns the most visits that chance gives a document, if the usual one has so many.
func chanceLimit(usual int) int { return usual + int(4*math.Sqrt(float64(usual))) }

// beyondChance is added to chanceLimit where thousands of documents each have their chance.
const beyondChance = 3

// taste describes which documents a population prefers. People have favourites, and a swarm has none.
type taste struct {
	limit   int   // a favourite has more visits than this, and is no rush
	lasting []int // the visits of each favourite that is wanted on more days than two
	crowded int   // the visits to favourites
	certain int   // those of them that neither chance nor a few busy days explain
	steady  int   // the visits to all documents but the rushes
	rushes  map[slot]bool
}

// taste needs the number of days in the log, since a rush shows only against other days.
func (p *population) taste(loggedDays int) taste {
	if len(p.documents) == 0 {
		return taste{}
	}
	counts := make([]int, 0, len(p.documents))
	for _, t := range p.documents {
		counts = append(counts, t.sum())
	}
	slices.Sort(counts)
	usual := counts[len(counts)/2]
	found := taste{limit: chanceLimit(usual), rushes: map[slot]bool{}}
	for document, t := range p.documents {
		n := t.sum()
		rush := t.isRush(usual)
		if loggedDays < len(t) {
			rush = n > 5*counts[max(0, len(counts)-4)]
		}
		if n > found.limit && rush {
			found.rushes[document] = true
			continue
		}
		found.steady += n
		if n > found.limit {
			found.crowded += n
		}
		if n > found.limit && (loggedDays < len(t) || t.isSpread()) {
			found.lasting = append(found.lasting, n)
		}
		if always := len(t) * int(slices.Min(t[:])); always > found.limit+beyondChance {
			found.certain += always - usual
		}
	}
	slices.Sort(found.lasting)
	return found
}

// isMarked reports whether the favourites are more than chance. They must also fall off from the first,
// because a few documents that are all wanted alike are a new issue, a reading list or a robot's targets.
func (t *taste) isMarked() bool {
	n := len(t.lasting)
	return n >= 4 && atLeast(t.crowded, t.steady, 5) && 2*t.lasting[n-1] >= 3*t.lasting[max(0, n-6)]
}

// nightHours is the length of the part of the day in which people read least.
const nightHours = 6

// quietest returns how many of all counts fall into the quietest nightHours, and into how many hours any do.
func quietest(hours *[24]int) (night, all, active int) {
	night = math.MaxInt
	for start, n := range hours {
		all += n
		active += oneIf(n > 0)
		sum := 0
		for i := range nightHours {
			sum += hours[(start+i)%24]
		}
		night = min(night, sum)
	}
	return night, all, active
}

// sleeps reports whether a population comes at most hours, but far less at night.
func (p *population) sleeps() bool {
	night, all, active := quietest(&p.hours)
	return active >= 16 && !atLeast(night+int(math.Sqrt(float64(all))/2), all, 17)
}
