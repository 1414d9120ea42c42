package counting

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// judge gives the events of a shard their verdicts. It hands the filter and the counter
// the requests of one network at one repository at a time.
type judge struct {
	reader    Reader
	survey    *survey
	sources   Sources
	counter   *counter.Judge
	behaviour *behaviours       // nil if switched off
	pairs     *pairFinder       // nil unless the pass judges all shards
	purposes  map[string]string // by agent

	stored   []event.Event
	events   []event.Event // the stored ones without untrusted logins
	judged   []store.Judged
	keys     []uint64
	order    []int32
	requests []counter.Request
	own      []int32                         // the events behind the repository's own requests
	fits     []fit                           // for each of the repository's own requests
	copies   map[*catalog.Work][]copyRequest // of the network at hand
}

func newJudge(reader Reader, known *survey, zone *time.Location) *judge {
	j := &judge{reader: reader, survey: known, sources: known.sources, counter: counter.NewJudge(event.NewCalendar(zone))}
	if robots := reader.rules.settings.Robots; robots.Behaviour {
		off := func(r filter.Rule) bool { return robots.Off[r.String()] }
		j.behaviour = &behaviours{
			logged:   filter.NewBehaviour(known.behaviour, event.NewCalendar(zone), off),
			unlogged: filter.NewBehaviour(known.unlogged, event.NewCalendar(zone), off),
		}
	}
	return j
}

func (j *judge) shard(events []event.Event, judged []store.Judged) {
	j.stored = events
	j.events = j.reader.rules.withTrustedLogins(events)
	j.judged = judged
	j.arrange()
	for rest := j.order; len(rest) > 0; {
		n := 1
		for n < len(rest) && events[rest[n]].Requester.Network == events[rest[0]].Requester.Network {
			n++
		}
		j.network(rest[:n])
		rest = rest[n:]
	}
	j.events, j.judged = nil, nil
	if len(events) > keptEvents {
		j.order, j.requests, j.own, j.fits = nil, nil, nil, nil
		store.Release(len(events))
	}
}

// keptEvents is the size of the largest shard whose memory is kept for the next.
const keptEvents = 1 << 15

// A sort key holds the first bits of half a network's pseudonym, and below them the
// index of an event.
const (
	indexBits = 28
	indexMask = 1<<indexBits - 1
)

// arrange orders the events by network and repository. Sorting plain numbers is several
// times as quick as comparing events, so it sorts keys first, and compares events only
// where their keys have the same network bits.
func (j *judge) arrange() {
	j.keys, j.order = slices.Grow(j.keys[:0], len(j.events)), slices.Grow(j.order[:0], len(j.events))
	for i := range j.events {
		networkBits := binary.BigEndian.Uint64(j.events[i].Requester.Network[8:]) &^ indexMask
		j.keys = append(j.keys, networkBits|uint64(i))
	}
	slices.Sort(j.keys)
	start := 0
	for i, key := range j.keys {
		j.order = append(j.order, int32(key&indexMask))
		if i+1 < len(j.keys) && j.keys[i+1]>>indexBits == key>>indexBits {
			continue
		}
		if run := j.order[start:]; !slices.IsSortedFunc(run, j.compare) {
			slices.SortFunc(run, j.compare)
		}
		start = i + 1
	}
	if len(j.keys) > keptEvents {
		j.keys = nil
	}
}

func (j *judge) compare(a, b int32) int {
	x, y := &j.events[a], &j.events[b]
	if x.Requester != y.Requester && x.Requester.Network != y.Requester.Network {
		return bytes.Compare(x.Requester.Network[:], y.Requester.Network[:])
	}
	if x.Link.Repository != y.Link.Repository {
		return strings.Compare(x.Link.Repository, y.Link.Repository)
	}
	return cmp.Compare(a, b)
}

// asAsset is for a request that only the catalog shows to be for no document,
// such as a thumbnail.
func asAsset(e *event.Event) *event.Event {
	asset := *e
	asset.Link = &event.Link{Repository: e.Link.Repository, Site: e.Link.Site, Kind: event.Asset}
	return &asset
}

func siteOf(link *event.Link) string { return cmp.Or(link.Site, link.Repository) }

func (j *judge) network(members []int32) {
	link := func(i int) *event.Link { return j.events[members[i]].Link }
	// A site has one robots.txt and one set of assets for all its repositories.
	var bySite map[string][]int32
	if link(0).Repository != link(len(members)-1).Repository {
		bySite = map[string][]int32{}
		for i, index := range members {
			if !link(i).Kind.OfDocument() {
				bySite[siteOf(link(i))] = append(bySite[siteOf(link(i))], index)
			}
		}
	}
	for len(members) > 0 {
		repository := link(0).Repository
		site := ""
		n := 0
		for ; n < len(members) && link(n).Repository == repository; n++ {
			site = max(site, link(n).Site)
		}
		j.repository(repository, members[:n], bySite[cmp.Or(site, repository)])
		members = members[n:]
	}
	j.works()
}

func (j *judge) repository(name string, members, ofSite []int32) {
	j.requests = slices.Grow(j.requests[:0], len(members)+len(ofSite))
	j.own = j.own[:0]
	j.fits = j.fits[:0]
	for _, index := range members {
		e := &j.events[index]
		reading := j.reader.Read(&j.stored[index])
		j.judged[index] = store.Judged{Document: reading.ID, File: reading.File, Label: reading.label()}
		if reading.ID != "" && j.sources.isFallback(e) {
			if j.sources.Outranked(e) {
				j.judged[index].Label ^= labelOutranked
				j.judged[index].Verdict = counter.OtherSourceVerdict(e)
				continue
			}
			j.judged[index].Label ^= labelFallback
		}
		r := counter.Request{Event: e, Document: reading.ID, File: reading.File, HTML: reading.html(), Size: reading.Size, Robot: uint8(reading.Listed), Exempt: reading.Exempt}
		switch {
		case e.Link.Kind.OfDocument() && reading.ID == "":
			r.Event = asAsset(e)
		case e.Link.Kind == event.Download && r.Size == 0:
			r.Size = j.survey.answers.files[fileOf(name, r.Document, r.File)].whole
			if e.Status == 200 {
				r.Size = max(r.Size, e.Bytes) // it may be newer than the survey
			}
		}
		j.requests = append(j.requests, r)
		j.own = append(j.own, index)
		j.fits = append(j.fits, j.survey.answers.fit(r.Event, &reading.Resolved))
		j.noteCopy(index, r, &reading.Resolved)
	}
	for _, index := range ofSite {
		if e := &j.events[index]; e.Link.Repository != name {
			j.requests = append(j.requests, counter.Request{Event: e})
		}
	}
	markChallenges(j.requests, j.fits)
	markLogins(j.requests)
	settings := j.reader.rules.settings
	if j.behaviour != nil {
		j.behaviour.mark(j.requests, &j.sources)
		store.Release(len(members))
	}
	repository := settings.Repository(name)
	j.counter.Network(j.requests, counter.Repository{Stock: cmp.Or(repository.Stock, j.reader.catalog.Stock(name)), Pixel: repository.Pixel})
	for i, index := range j.own {
		j.judged[index].Verdict = j.requests[i].Verdict
	}
	j.tag(name)
	if j.pairs != nil {
		j.pairs.network(name, j.requests[:len(j.own)])
	}
}
