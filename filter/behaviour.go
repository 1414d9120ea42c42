package filter

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// BehaviourVersion changes whenever the rules by behaviour would give other verdicts.
const BehaviourVersion = "2"

// Behaviour finds robots by how they behave. It reuses its memory between
// calls, so each goroutine needs its own.
type Behaviour struct {
	survey   *Survey
	calendar event.Calendar
	rules    []*definition // those that are switched on
	browsers browsers

	// The other fields describe the network that is being judged.
	applicable []*definition
	site       *site
	clicks     []click
	inOrder    []*click
	numbers    map[event.Visitor]int32
	documents  map[string]int32
	assetDays  map[int32]uint32 // by client, a bit for each day
	keys       []pair
	grouped    []*click
	rest       []*click
	gaps       []int64
	seen       []seen // by document
	tally      []int32
	askedBy    map[documentDay]int // how many clients of an address asked; nil until needed
}

// click is a view or download. Its address, agent and document are numbered, so
// that the rules compare integers. The numbers depend on the order of the
// requests, so a rule may only ask whether two are equal.
type click struct {
	*counter.Request
	time int64
	day  event.Day
	hour uint8 // of the day
	slot slot
	// A client is an address with an agent.
	address, agent, client, visitor, document int32
	loaded                                    bool // its client loaded assets that day
	cached                                    bool // its client loaded assets on some day, and it has a referrer
}

// NewBehaviour returns the rules for the month of a complete survey, without those that are off.
func NewBehaviour(survey *Survey, calendar event.Calendar, off func(Rule) bool) *Behaviour {
	survey.finish()
	b := &Behaviour{survey: survey, calendar: calendar, browsers: browsers{}}
	for i := range definitions {
		if d := &definitions[i]; !d.rule.Listed() && !off(d.rule) {
			b.rules = append(b.rules, d)
		}
	}
	return b
}

// Mark marks the robots among all that one network sent to one repository in
// the month, with the site's assets and robots.txt. The order does not matter.
// Requests that are exempt, already marked or not answered with the document stay as they are.
func (b *Behaviour) Mark(requests []counter.Request) {
	for _, d := range b.rules {
		if d.markRequests != nil {
			d.markRequests(requests)
		}
	}
	open, name := 0, ""
	for i := range requests {
		if r := &requests[i]; isOpen(r) {
			open++
			name = max(name, siteOf(r.Event.Link))
		}
	}
	if open == 0 {
		return
	}
	b.site = b.survey.sites[name]
	if b.site == nil {
		b.site = &site{} // the site's first events came after the survey
	}
	b.applicable = b.applicable[:0]
	for _, d := range b.rules {
		if d.markClicks != nil && open >= d.fewestClicks && (d.applies == nil || d.applies(b.site, requests)) {
			b.applicable = append(b.applicable, d)
		}
	}
	if len(b.applicable) == 0 {
		return
	}
	b.load(requests)
	for _, d := range b.applicable {
		d.markClicks(b)
	}
	if len(requests) > keptRequests {
		*b = Behaviour{survey: b.survey, calendar: b.calendar, rules: b.rules, browsers: b.browsers}
	}
}

// keptRequests is the size of the largest network whose memory is kept for the next.
const keptRequests = 1 << 15

// isOpen reports whether a rule by behaviour may still mark a request.
func isOpen(r *counter.Request) bool {
	return r.Robot == 0 && !r.Exempt && !r.NotDocument && r.Event.Link.Kind.OfDocument()
}

func siteOf(link *event.Link) string { return cmp.Or(link.Site, link.Repository) }

// showsAssets reports whether a browser makes such a request when it draws a page.
func showsAssets(kind event.Kind) bool { return kind == event.Asset || kind == event.Pixel }

// dayBit gives each day of a month its own bit in a set of days.
func dayBit(day event.Day) uint32 { return 1 << (uint32(day) % 32) }

// reuseMap returns a map to fill anew. Clearing a large one would cost every later network its size.
func reuseMap[K comparable, V any](m map[K]V) map[K]V {
	if m == nil || len(m) > 512 {
		return map[K]V{}
	}
	clear(m)
	return m
}

// number gives each distinct key a number from 0.
func number[K comparable](numbers map[K]int32, key K) int32 {
	n, ok := numbers[key]
	if !ok {
		n = int32(len(numbers))
		numbers[key] = n
	}
	return n
}

// load turns the open requests into clicks, and sorts them by time.
func (b *Behaviour) load(requests []counter.Request) {
	b.numbers = reuseMap(b.numbers)
	b.documents = reuseMap(b.documents)
	b.assetDays = reuseMap(b.assetDays)
	b.clicks = slices.Grow(b.clicks[:0], len(requests))
	b.inOrder = slices.Grow(b.inOrder[:0], len(requests))
	b.askedBy = nil
	var last *event.Requester
	var c click
	for i := range requests {
		r := &requests[i]
		e := r.Event
		if !isOpen(r) && !showsAssets(e.Link.Kind) {
			continue
		}
		if e.Requester != last {
			last = e.Requester
			c.address = number(b.numbers, event.Visitor{Pseudonym: last.Address, Agent: "\x00"})
			c.agent = number(b.numbers, event.Visitor{Agent: last.Agent})
			c.client = number(b.numbers, event.Visitor{Pseudonym: last.Address, Agent: last.Agent})
			c.visitor = c.client
			if !last.Session.IsZero() || !last.Login.IsZero() {
				c.visitor = number(b.numbers, last.Visitor())
			}
		}
		wall := b.calendar.Wall(e.Time)
		c.Request = r
		c.time = e.Time
		c.day = event.Day(wall / 86400)
		c.hour = uint8(wall / 3600 % 24)
		if showsAssets(e.Link.Kind) {
			b.assetDays[c.client] |= dayBit(c.day)
		}
		if isOpen(r) {
			c.document = number(b.documents, r.Document)
			c.slot = slotOf(e.Link.Repository, r.Document)
			b.clicks = append(b.clicks, c)
		}
	}
	for i := range b.clicks {
		c := &b.clicks[i]
		days := b.assetDays[c.client]
		c.loaded = days&dayBit(c.day) != 0
		c.cached = days != 0 && c.Event.Referrer != ""
		b.inOrder = append(b.inOrder, c)
	}
	slices.SortFunc(b.inOrder, earlier)
	b.seen = append(b.seen[:0], make([]seen, len(b.documents))...)
	b.tally = append(b.tally[:0], make([]int32, len(b.numbers))...)
	if len(requests) > keptRequests {
		b.numbers, b.documents = nil, nil
	}
}

// earlier orders clicks by time, and those of one second by what they hold.
// Pseudonyms take no part, because verdicts must not depend on the key.
func earlier(a, b *click) int {
	if a.time != b.time {
		return cmp.Compare(a.time, b.time)
	}
	return cmp.Or(
		strings.Compare(a.Document, b.Document),
		cmp.Compare(a.Event.Link.Kind, b.Event.Link.Kind),
		strings.Compare(a.Event.Referrer, b.Event.Referrer),
		strings.Compare(a.Event.Requester.Agent, b.Event.Requester.Agent),
		cmp.Compare(a.Event.Status, b.Event.Status),
	)
}

func byAddress(c *click) int32 { return c.address }
func byAgent(c *click) int32   { return c.agent }
func byClient(c *click) int32  { return c.client }
func byVisitor(c *click) int32 { return c.visitor }

// eachGroup calls visit for each group of at least so many clicks with one key,
// in order of time. Its buffers are shared, so visit must not call it again.
func (b *Behaviour) eachGroup(key func(*click) int32, least int, visit func([]*click)) {
	for _, c := range b.inOrder {
		b.tally[key(c)]++
	}
	b.keys = slices.Grow(b.keys[:0], len(b.inOrder))
	b.grouped = slices.Grow(b.grouped[:0], len(b.inOrder))
	for i, c := range b.inOrder {
		if int(b.tally[key(c)]) >= least {
			b.keys = append(b.keys, pairOf(key(c), int32(i)))
		}
	}
	clear(b.tally)
	slices.Sort(b.keys)
	for _, k := range b.keys {
		b.grouped = append(b.grouped, b.inOrder[k.second()])
	}
	for group := range runs(b.grouped, func(x, y *click) bool { return key(x) == key(y) }) {
		visit(group)
	}
}

// pair holds two numbers that are not negative. Pairs sort by the first and then
// by the second, several times as quickly as structs would.
type pair uint64

func pairOf(first, second int32) pair { return pair(first)<<32 | pair(second) }
func (p pair) first() int32           { return int32(p >> 32) }
func (p pair) second() int32          { return int32(uint32(p)) }

// runs divides a sorted list into its groups of equal items.
func runs[T any](items []T, same func(a, b T) bool) func(func([]T) bool) {
	return func(yield func([]T) bool) {
		for rest := items; len(rest) > 0; {
			n := 1
			for n < len(rest) && same(rest[0], rest[n]) {
				n++
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

func sameDay(a, b *click) bool { return a.day == b.day }

// spread returns how many keys the clicks have, and whether one key has over two thirds of them.
func (b *Behaviour) spread(clicks []*click, key func(*click) int32) (keys int, dominated bool) {
	for _, c := range clicks {
		b.tally[key(c)]++
	}
	for _, c := range clicks {
		if n := &b.tally[key(c)]; *n > 0 {
			keys++
			dominated = dominated || 3*int(*n) > 2*len(clicks)
			*n = 0
		}
	}
	return keys, dominated
}

func (c *click) mark(rule Rule) {
	if c.Robot == 0 {
		c.Robot = uint8(rule)
	}
}
