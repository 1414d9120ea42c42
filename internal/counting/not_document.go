package counting

import (
	"cmp"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

const (
	// solvingSeconds is how long a browser may take from a challenge to the wall's own
	// path, and again from there to the document.
	solvingSeconds = 60
	// admittedSeconds is how long a wall is trusted to leave alone a client that it has let through.
	admittedSeconds = 30 * 60
	// loginSeconds is how soon a browser follows a redirect to the login page.
	loginSeconds = 5
)

// client is an address with an agent. Unlike a visitor, it stays the same when
// a wall or a login page sets a cookie.
type client struct {
	address event.Pseudonym
	agent   string
}

func clientOf(e *event.Event) client { return client{e.Requester.Address, e.Requester.Agent} }

// timeline holds times in Unix seconds for each client.
type timeline map[client][]int64

func (t timeline) add(e *event.Event) { t[clientOf(e)] = append(t[clientOf(e)], e.Time) }

func (t timeline) sort() {
	for _, times := range t {
		slices.Sort(times)
	}
}

// timelineOf returns the sorted times of some of the requests.
func timelineOf(requests []counter.Request, wanted func(*event.Event) bool) timeline {
	t := timeline{}
	for i := range requests {
		if e := requests[i].Event; wanted(e) {
			t.add(e)
		}
	}
	t.sort()
	return t
}

// next returns a client's first time from one to another. The timeline must be sorted.
func (t timeline) next(c client, from, until int64) (int64, bool) {
	times := t[c]
	i, _ := slices.BinarySearch(times, from)
	if i == len(times) || times[i] > until {
		return 0, false
	}
	return times[i], true
}

// provenChallenges returns the small answers after which the client went to a wall's own
// path, asked for the same link again, and got something else.
func provenChallenges(events []event.Event) []*event.Event {
	atWall := timeline{}
	for i := range events {
		if e := &events[i]; e.Link.Kind == event.Challenge {
			atWall.add(e)
		}
	}
	atWall.sort()
	type clientLink struct {
		client
		repository, path string
	}
	near := map[clientLink][]*event.Event{}
	for i := range events {
		e := &events[i]
		if !e.Link.Kind.OfDocument() || e.Implied {
			continue
		}
		if _, ok := atWall.next(clientOf(e), e.Time-solvingSeconds, e.Time+solvingSeconds); ok {
			key := clientLink{clientOf(e), e.Link.Repository, e.Link.Path}
			near[key] = append(near[key], e)
		}
	}
	var proven []*event.Event
	for key, requests := range near {
		slices.SortFunc(requests, smallFirst)
		for i, again := range requests[1:] {
			e := requests[i]
			_, between := atWall.next(key.client, e.Time, again.Time)
			larger := again.Status == 200 && again.Bytes > e.Bytes+e.Bytes/2
			delivered := again.Redirected || again.Status == 206
			if between && isSmall(e) && (larger || delivered) && again.Time-e.Time <= 2*solvingSeconds {
				proven = append(proven, e)
			}
		}
	}
	return proven
}

// smallFirst sorts by time, and within a second puts first what could be a challenge.
func smallFirst(a, b *event.Event) int {
	rank := func(e *event.Event) int {
		switch {
		case isSmall(e):
			return 0
		case e.Redirected:
			return 1
		}
		return 2
	}
	return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Status, b.Status), cmp.Compare(a.Bytes, b.Bytes))
}

func markNotDocument(r *counter.Request) {
	r.NotDocument = true
	r.Robot = 0
}

// markChallenges marks a wall's answers among a network's requests, of which the first
// have a fit each. Real pages and files can have a challenge's size, so an answer that is
// no sure challenge is taken for the document if the wall was letting the client through.
func markChallenges(requests []counter.Request, fits []fit) {
	var admitted, assets, atWall timeline
	var served map[clientDocument]bool
	if slices.Contains(fits, likelyChallenge) || slices.Contains(fits, possibleShell) {
		admitted, served = admissions(requests, fits)
		assets = timelineOf(requests, func(e *event.Event) bool { return e.Link.Kind == event.Asset })
		atWall = timelineOf(requests, func(e *event.Event) bool { return e.Link.Kind == event.Challenge })
	}
	for i, f := range fits {
		e := requests[i].Event
		through := false
		switch f {
		case noChallenge:
			continue
		case likelyChallenge:
			_, through = admitted.next(clientOf(e), e.Time-admittedSeconds, e.Time-1)
		case possibleShell:
			_, loaded := assets.next(clientOf(e), e.Time-daySeconds, e.Time)
			_, challenged := atWall.next(clientOf(e), e.Time, e.Time+solvingSeconds)
			through = (loaded || served[clientDocument{clientOf(e), requests[i].Document}]) && !challenged
		case sureChallenge:
		}
		if !through {
			markNotDocument(&requests[i])
		}
	}
}

type clientDocument struct {
	client
	document string
}

// admissions returns when clients got a document, or a wall accepted their solution and
// redirected them. It also returns which documents they got.
func admissions(requests []counter.Request, fits []fit) (timeline, map[clientDocument]bool) {
	documents := map[clientDocument]bool{}
	admitted := timeline{}
	for i := range requests {
		e := requests[i].Event
		kind := e.Link.Kind
		served := (kind == event.View || kind == event.Download) && fits[i] == noChallenge && (e.Status == 200 || e.Status == 206)
		if served {
			documents[clientDocument{clientOf(e), requests[i].Document}] = true
		}
		if served || kind == event.Challenge && e.Status == 302 {
			admitted.add(e)
		}
	}
	admitted.sort()
	return admitted, documents
}

// markLogins marks the redirects among a network's requests that led to the login page
// and not to a file: for each request of that page, the client's last ones before it.
func markLogins(requests []counter.Request) {
	if !slices.ContainsFunc(requests, func(r counter.Request) bool { return isLogin(r.Event) }) {
		return
	}
	logins := timelineOf(requests, isLogin)
	redirects := timelineOf(requests, isRedirectedDownload)
	for i := range requests {
		e := requests[i].Event
		if !isRedirectedDownload(e) {
			continue
		}
		login, followed := logins.next(clientOf(e), e.Time, e.Time+loginSeconds)
		_, overtaken := redirects.next(clientOf(e), e.Time+1, login)
		if followed && !overtaken {
			markNotDocument(&requests[i])
		}
	}
}

func isLogin(e *event.Event) bool { return e.Link.Kind == event.LoginPage }

func isRedirectedDownload(e *event.Event) bool { return e.Link.Kind == event.Download && e.Redirected }

// Answered reports whether a request was answered with the document or a part of it, or
// with word that the client's copy is current. The pixel answers for any id, so it is not.
func Answered(v counter.Verdict) bool {
	if fate := v.Fate(counter.Default()); fate == counter.NotDocument || fate == counter.OtherMethod || fate == counter.OtherSource {
		return false
	}
	status := v.Status()
	return status == 200 || status == 206 || status == 304
}
