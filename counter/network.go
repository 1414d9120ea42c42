package counter

import (
	"cmp"
	"slices"

	"github.com/footfall-stats/footfall/event"
)

// click is a request for a document, with its users and targets numbered so
// that the rules compare integers.
type click struct {
	*Request
	time     int64
	hour     int32 // clock hours since 1970 in the calendar's zone
	download bool
	fate     Fate // under the standard being applied

	address, visitor int32
	session          int32 // 0 if none was logged
	document         int32
	link             int32 // the document, or a negative number for one of its files
}

// userRule tells users apart.
type userRule struct {
	name string
	of   func(*click) int32
}

var (
	byAddress          = userRule{"address", func(c *click) int32 { return c.address }}
	byVisitor          = userRule{"visitor", func(c *click) int32 { return c.visitor }}
	bySessionOrAddress = userRule{"session-or-address", func(c *click) int32 { return cmp.Or(c.session, c.address) }}
)

// network is one network's month at one repository.
type network struct {
	clicks     []click // in order of time
	stock      int
	robotsTxt  map[int32]bool // addresses that fetched /robots.txt
	hasImplied bool           // some click is an implied view
	files      table[int32]   // by document and name
}

// anyAgent stands in for the agent where an address alone is numbered. No log holds it.
const anyAgent = "\x00"

func (n *network) load(requests []Request, repository Repository, calendar *event.Calendar) {
	n.clicks = slices.Grow(n.clicks[:0], len(requests))
	n.stock = repository.Stock
	n.robotsTxt = nil
	n.hasImplied = false
	users := map[event.Visitor]int32{}
	names := make(map[string]int32, min(len(requests), 1<<12)) // of documents and files
	n.files.reset(len(requests))
	var last *event.Requester
	var who click
	var lacksFiles bool
	for i := range requests {
		r := &requests[i]
		e := r.Event
		if e.Requester != last {
			last = e.Requester
			who = click{
				address: number(users, event.Visitor{Pseudonym: last.Address, Agent: anyAgent}),
				visitor: number(users, last.Visitor()),
			}
			if !last.Session.IsZero() {
				who.session = number(users, event.Visitor{Pseudonym: last.Session})
			}
		}
		if e.Link.Kind == event.RobotsTxt {
			if n.robotsTxt == nil {
				n.robotsTxt = map[int32]bool{}
			}
			n.robotsTxt[who.address] = true
		}
		if !e.Link.Kind.OfDocument() {
			continue
		}
		n.hasImplied = n.hasImplied || e.Implied
		c := who
		c.Request = r
		c.time = e.Time
		c.hour = int32(calendar.Wall(e.Time) / 3600)
		c.download = e.Link.Kind == event.Download
		c.document = number(names, r.Document)
		c.link = c.document
		r.Verdict = newVerdict(c.download, e.Status, r.Robot)
		if c.download {
			file := n.files.at(pair(c.document, number(names, r.File)))
			if *file == 0 {
				*file = int32(-1 - i)
			}
			c.link = *file
		}
		lacksFiles = lacksFiles || c.lacksFile()
		n.clicks = append(n.clicks, c)
	}
	slices.SortFunc(n.clicks, inOrder)
	if lacksFiles {
		nameFiles(n.clicks)
	}
}

// number gives each distinct key a number from 1.
func number[K comparable](numbers map[K]int32, key K) int32 {
	n, ok := numbers[key]
	if !ok {
		n = int32(len(numbers) + 1)
		numbers[key] = n
	}
	return n
}

// pair joins two numbers into one key.
func pair(a, b int32) uint64 {
	high, low := uint64(uint32(a)), uint64(uint32(b))
	return high<<32 | low
}

// subject tells a document's views from its downloads, which are counted apart.
func (c *click) subject() int32 {
	if c.download {
		return -c.document
	}
	return c.document
}
