package counter_test

import (
	"flag"
	"os"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

func TestMain(m *testing.M) {
	// Defaults, which the command line overrides.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "300", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// crowdedRequests draws from few people, links and seconds, so that ties and
// the edges of windows are common.
func crowdedRequests(t *rapid.T) []counter.Request {
	pick := func(label string, from ...string) string { return rapid.SampledFrom(from).Draw(t, label) }
	people := make([]person, rapid.IntRange(1, 4).Draw(t, "people"))
	for i := range people {
		people[i].robot = rapid.SampledFrom([]uint8{0, 0, 0, 0, 1, counter.FirstBehaviourRule}).Draw(t, "robot")
		people[i].requester = &event.Requester{
			Address: pseudonym("address", pick("address", "a", "b")),
			Session: pseudonym("session", pick("session", "", "", "a", "b")),
			Login:   pseudonym("login", pick("login", "", "", "a")),
			Agent:   pick("agent", "a", "b"),
		}
	}
	at := time.Date(2026, 3, 30, 23, 59, 0, 0, time.UTC).Unix()
	requests := make([]counter.Request, rapid.IntRange(2, 40).Draw(t, "requests"))
	for i := range requests {
		at += rapid.SampledFrom([]int64{0, 0, 0, 0, 1, 10, 11, 30, 31, 1799, 1800, 3600, 86400}).Draw(t, "pause")
		who := rapid.SampledFrom(people).Draw(t, "who")
		link := &event.Link{Kind: rapid.SampledFrom(append([]event.Kind{event.Download, event.Download, event.View}, kinds...)).Draw(t, "kind")}
		if link.Kind.OfDocument() {
			link.Document = pick("document", "1", "2")
		}
		if link.Kind == event.Download {
			link.File = pick("file", "paper.pdf", "text.html")
		}
		requests[i] = counter.Request{
			Document: link.Document, File: link.File, HTML: link.File == "text.html", Size: 1000, Robot: who.robot,
			Event: &event.Event{
				ID: event.ID(pseudonym("event", strconv.Itoa(i))), Time: at, Link: link, Requester: who.requester,
				Status: rapid.SampledFrom([]uint16{200, 200, 200, 206, 304, 302, 404}).Draw(t, "status"),
				Bytes:  rapid.SampledFrom([]int64{1000, 500, 0}).Draw(t, "bytes"),
			},
		}
	}
	return requests
}

func TestOrderDoesNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		requests := crowdedRequests(t)
		repository := counter.Repository{Stock: rapid.SampledFrom([]int{0, 15, 20}).Draw(t, "stock"), Pixel: rapid.Bool().Draw(t, "pixel")}
		judge(requests, time.UTC, repository)
		want := map[event.ID]counter.Verdict{}
		for _, r := range requests {
			want[r.Event.ID] = r.Verdict
		}
		shuffled := rapid.Permutation(requests).Draw(t, "order")
		// What was decided before must not matter either.
		judge(shuffled, time.UTC, counter.Repository{Stock: 1, Pixel: !repository.Pixel})
		judge(shuffled, time.UTC, repository)
		for _, r := range shuffled {
			if r.Verdict != want[r.Event.ID] {
				t.Fatalf("%+v: verdict %#x, but %#x in order of time", r.Event, r.Verdict, want[r.Event.ID])
			}
		}
	})
}

func TestVerdictKeepsWhatItWasMadeFrom(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		requests := crowdedRequests(t)
		judge(requests, time.UTC, counter.Repository{})
		for _, r := range requests {
			v, kind := r.Verdict, r.Event.Link.Kind
			if kind.OfDocument() && (v.Status() != int(r.Event.Status) || v.Robot() != r.Robot || v.Download() != (kind == event.Download)) {
				t.Fatalf("%+v: verdict %#x", r, v)
			}
		}
	})
}
