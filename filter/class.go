package filter

import "github.com/footfall-stats/footfall/event"

const (
	// An address is brief if it makes at most briefVisits in the month. Here a visit is a document on a day.
	briefVisits = 10
	// A network with over busyVisits of lone clients is a campus, a carrier or a walk, not part of a swarm.
	busyVisits = 100
)

// class is a kind of lone client: one at a brief address that neither loads assets nor logs in.
// The clients of a class look alike, so they are judged together.
type class struct {
	age     age
	arrival arrival
	route   route
	viewed  bool // it saw a landing page
}

// arrival is how a client came to its documents.
type arrival uint8

const (
	unreferred arrival = iota
	fromOutside
	byOwnLinks
)

// route is what a request's connection says of its sender.
type route uint8

const (
	plainRoute   route = iota // or nothing is known
	overHTTP11                // which is a sign only where the readers use a later version
	machineRoute              // from a hosting network, or over HTTP/1.0
	routes
)

func routeOf(e *event.Event) route {
	switch {
	case e.Requester.NetworkKind == event.HostingNetwork, e.HTTP == event.HTTP10:
		return machineRoute
	case e.HTTP == event.HTTP11:
		return overHTTP11
	}
	return plainRoute
}

// clientSummary sums up the requests of one address with one agent, in any order.
type clientSummary struct {
	first                 int64 // the time of its first request for a document
	fetches               int   // its requests for documents, without a viewer's parts
	loaded, named         bool  // it loaded assets; it logged in
	viewed, referred, own bool  // it saw a landing page; it sent a referrer; one of the site's own
	cameUnreferred        bool  // it opened a landing page without a referrer
	modern                bool  // it used HTTP/2 or later
	route                 route
	toPage, toFile        string // of several referrers the last in the alphabet
}

func (c *clientSummary) add(e *event.Event) {
	if c.first == 0 || e.Time < c.first {
		c.first = e.Time
	}
	c.fetches += oneIf(e.Status != 206)
	c.named = c.named || !e.Requester.Login.IsZero()
	c.viewed = c.viewed || e.Link.Kind == event.View
	c.cameUnreferred = c.cameUnreferred || e.Link.Kind == event.View && e.Referrer == ""
	c.modern = c.modern || e.HTTP >= event.HTTP2
	c.route = max(c.route, routeOf(e))
	if e.Referrer != "" {
		_, own := splitReferrer(e.Referrer)
		c.referred = true
		c.own = c.own || own
		if e.Link.Kind == event.Download {
			c.toFile = max(c.toFile, e.Referrer)
		} else {
			c.toPage = max(c.toPage, e.Referrer)
		}
	}
}

func (c *clientSummary) arrival() arrival {
	switch {
	// Without a base URL, only its change between page and file shows a referrer to be the site's own.
	case c.own, c.viewed && c.toFile != "" && c.toFile != c.toPage:
		return byOwnLinks
	case c.referred:
		return fromOutside
	}
	return unreferred
}

// class returns a client's class, and false if the client is not lone. It takes the visits of
// the client's address, and those without assets of its network.
func (c *clientSummary) class(b browser, atAddress, inNetwork int) (class, bool) {
	kind := class{b.ageAt(c.first), c.arrival(), c.route, c.viewed}
	brief := atAddress <= briefVisits && inNetwork <= busyVisits
	if kind.age >= outdated {
		brief = atAddress <= busyVisits // few readers have such a browser, so the net can be wider
	}
	// A class of students may hide behind one address and agent, and fetch one file many times.
	brief = brief && c.fetches <= 2*atAddress+4
	return kind, brief && !c.loaded && !c.named && !b.tool
}

// points counts the signs of a program that all clients of a class have.
func (k class) points(at *site) int {
	return int(k.age) +
		oneIf(at.hasReferrers && k.arrival == unreferred) +
		oneIf(at.hasAssets && k.viewed) +
		oneIf(at.isOdd(k.route))
}
