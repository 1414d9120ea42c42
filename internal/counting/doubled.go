package counting

import (
	"cmp"
	"maps"
	"math"
	"net/http"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
)

const (
	// maxSampled bounds the sample of one repository's requests in a month. Where there are
	// many repositories they share allSampled, but each gets leastSampled.
	maxSampled   = 1 << 13
	allSampled   = 1 << 19
	leastSampled = 1 << 8
	// minDoubled is how many requests of a day must be there twice to be more than chance.
	minDoubled = 3
)

// A requestSample shows whether two logs have told of the same requests. It knows a request by
// its second, document and agent, since the server behind a proxy may log another address.
// It keeps the requests with the lowest hashes, so their order does not matter.
type requestSample struct {
	limit    int // 0 for maxSampled
	halvings int
	requests map[uint64]sampledRequest
}

type sampledRequest struct {
	time   int64
	events int
}

// add offers a request. Parts of a file come several to a second, so only whole answers count.
func (s *requestSample) add(e *event.Event, document string) {
	if e.Status != http.StatusOK {
		return
	}
	// A tracker may rightly tell of the same request as a log, so the kind of source is a part of it.
	hash := uint64(e.Time)<<16 | uint64(e.Source)<<8 | uint64(e.Link.Kind) //nolint:gosec // Any bits will do for a seed.
	for _, part := range [...]string{document, e.Link.File, e.Requester.Agent} {
		hash = xxh3.HashStringSeed(part, hash)
	}
	s.put(hash, sampledRequest{e.Time, 1})
}

func (s *requestSample) takes(hash uint64) bool { return hash <= math.MaxUint64>>s.halvings }

func (s *requestSample) put(hash uint64, r sampledRequest) {
	if !s.takes(hash) {
		return
	}
	if s.requests == nil {
		s.requests = map[uint64]sampledRequest{}
	}
	r.events += s.requests[hash].events
	s.requests[hash] = r
	for len(s.requests) > cmp.Or(s.limit, maxSampled) {
		s.halve()
	}
}

func (s *requestSample) halve() {
	s.halvings++
	maps.DeleteFunc(s.requests, func(hash uint64, _ sampledRequest) bool { return !s.takes(hash) })
}

func (s *requestSample) join(other *requestSample) {
	for s.halvings < other.halvings {
		s.halve()
	}
	for hash, r := range other.requests {
		s.put(hash, r)
	}
}

// doubledDays returns the number of days, in UTC, on which at least half of the requests are there twice.
func (s *requestSample) doubledDays() (days int64) {
	const secondsOfDay = 24 * 60 * 60
	all := map[int64]int{}
	doubled := map[int64]int{}
	for _, r := range s.requests {
		all[r.time/secondsOfDay]++
		if r.events > 1 {
			doubled[r.time/secondsOfDay]++
		}
	}
	for day, n := range doubled {
		addIf(&days, n >= minDoubled && 2*n >= all[day])
	}
	return days
}
