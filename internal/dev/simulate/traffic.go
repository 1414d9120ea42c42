// Package simulate makes up the traffic of an EPrints site, for tests, examples
// and the benchmark. It uses no floating point, so the same options give the
// same requests on every machine.
package simulate

import (
	"container/heap"
	"iter"
	"math/bits"
	"math/rand/v2"
	"net/netip"
	"time"
)

// Options describe the traffic. All counts must be positive.
type Options struct {
	Lines     int // exactly this many requests, about half of them views and downloads
	Documents int // numbered from 1
	Visitors  int // the population from which readers are drawn
	Start     time.Time
	Days      int
	Seed      uint64
	// Seasons is the relative traffic in equal stretches of the days. If nil, it is even.
	Seasons []int64
	// DocumentationAddresses keeps clients in the ranges of RFC 5737 and RFC 3849,
	// which belong to no one.
	DocumentationAddresses bool
}

// Month returns the options of the benchmark's month.
func Month() Options {
	return Options{
		Lines: 1_000_000, Documents: 50_000, Visitors: 80_000,
		Start: time.Date(2025, time.March, 1, 0, 0, 0, 0, time.UTC), Days: 31, Seed: 1,
	}
}

// Kind says what a request truly is.
type Kind uint8

// The kinds of request.
const (
	Other Kind = iota // a list, a search, a thumbnail or a missing page
	View
	Download
	Asset
	RobotsTxt
)

// Client is who sent a request.
type Client struct {
	Address netip.Addr
	Agent   string
	Robot   bool
}

// Request is one GET request, with the truth about it.
type Request struct {
	Client
	Time     time.Time
	Kind     Kind
	Document int    // 0 unless this is a view or a download
	Target   string // path and query, percent-encoded
	Status   int
	Bytes    int64
	Referrer string // empty if none was sent
}

// behaviours are the kinds of session, each with its share of all sessions. A
// session sends at least one request, the first at the time at which it starts.
var behaviours = []weighted[func(*traffic)]{
	{620, (*traffic).readLandingPages},
	{370, (*traffic).fetchFileDirectly},
	{10, (*traffic).crawl},
}

// Requests yields the traffic in order of time. Only the sessions under way
// are held in memory.
func Requests(o Options) iter.Seq[Request] {
	return func(yield func(Request) bool) {
		t := &traffic{Options: o, dice: newDice(o.Seed, 0), end: o.Start.Add(time.Duration(o.Days) * 24 * time.Hour)}
		t.agents = browserAgents(o.Seed)
		for t.planned < o.Lines || len(t.pending) > 0 {
			t.now = t.nextStart()
			if len(t.pending) > 0 && !t.pending[0].Time.After(t.now) {
				if !yield(*heap.Pop(&t.pending).(*Request)) {
					return
				}
				continue
			}
			choose(t.dice, behaviours)(t)
		}
	}
}

type traffic struct {
	Options
	dice
	end     time.Time
	agents  []string
	pending queue

	planned, ofDocuments int // requests so far
	crawled              int // documents that robots have walked so far

	// The session that is being planned.
	client Client
	now    time.Time
}

// hourlyLoad is the relative traffic in each hour after the start of a day.
var hourlyLoad = [24]int64{3, 3, 2, 2, 2, 3, 4, 5, 7, 9, 10, 10, 9, 10, 10, 10, 9, 8, 7, 7, 6, 6, 5, 4}

// nextStart places the next session so that the lines fill the days.
func (t *traffic) nextStart() time.Time {
	if t.planned >= t.Lines {
		return t.end
	}
	var daily int64
	for _, load := range hourlyLoad {
		daily += load * 3600
	}
	done := t.elapsed(int64(t.Days) * daily)
	seconds, rest := done/daily*24*3600, done%daily
	for _, load := range hourlyLoad {
		if rest < load*3600 {
			seconds += rest / load
			break
		}
		seconds, rest = seconds+3600, rest-load*3600
	}
	return t.Start.Add(time.Duration(seconds) * time.Second)
}

// elapsed returns how much of a whole has passed once the planned lines are sent.
func (t *traffic) elapsed(whole int64) int64 {
	even := int64(t.planned) * whole / int64(t.Lines)
	var total int64
	for _, load := range t.Seasons {
		total += load
	}
	rest := even * total
	for i, load := range t.Seasons {
		if rest < load*whole {
			return (int64(i)*whole + rest/load) / int64(len(t.Seasons))
		}
		rest -= load * whole
	}
	return even
}

// send plans a request of the session, unless the lines or the days are used up.
func (t *traffic) send(r Request) {
	if t.planned >= t.Lines || !t.now.Before(t.end) {
		return
	}
	r.Client, r.Time = t.client, t.now
	heap.Push(&t.pending, &r)
	t.planned++
	if r.Document != 0 {
		t.ofDocuments++
	}
}

// wait lets some seconds of the session pass.
func (t *traffic) wait(least, most int) {
	t.now = t.now.Add(time.Duration(t.between(least, most)) * time.Second)
}

// queue is a heap of requests, the earliest first.
type queue []*Request

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].Time.Before(q[j].Time) }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(r any)        { *q = append(*q, r.(*Request)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// dice is a source of chance. A visitor, a network and a document each have
// their own, so that their traits need not be remembered.
type dice struct{ *rand.Rand }

// The streams of chance, to which the number of the thing is added.
const (
	visitorStream = (iota + 1) << 40
	networkStream
	documentStream
	agentStream
	recordStream
)

func newDice(seed, stream uint64) dice {
	// Neighbouring streams must not start alike.
	return dice{rand.New(rand.NewPCG(seed, rand.NewPCG(stream, stream).Uint64()))}
}

func (d dice) percent(p int) bool          { return d.IntN(100) < p }
func (d dice) between(least, most int) int { return least + d.IntN(most-least+1) }

// popular draws a rank from 0 to n-1. Each doubling of the rank is as likely as
// the one before, as in Zipf's law; flat is the percentage drawn evenly instead.
func (d dice) popular(n, flat int) int {
	if d.percent(flat) {
		return d.IntN(n)
	}
	for {
		low := 1 << d.IntN(bits.Len(uint(n)))
		if rank := low + d.IntN(low) - 1; rank < n {
			return rank
		}
	}
}

func anyOf[T any](d dice, items ...T) T { return items[d.IntN(len(items))] }

type weighted[T any] struct {
	weight int
	item   T
}

func choose[T any](d dice, items []weighted[T]) T {
	total := 0
	for _, w := range items {
		total += w.weight
	}
	i := 0
	for roll := d.IntN(total); roll >= items[i].weight; i++ {
		roll -= items[i].weight
	}
	return items[i].item
}
