package counter_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// Each click is a second, a reader, a copy and a file. All readers share an address.
func TestDoubleClicksAcrossServers(t *testing.T) {
	for _, c := range []struct{ name, clicks, standard, want string }{
		{"two copies within 30 s count once", "0 anna A a.pdf; 30 anna B b.pdf", "counter5", "copies 2, work 1, unique 1"},
		{"31 s apart they count twice, in one session", "0 anna A a.pdf; 31 anna B b.pdf", "counter5", "copies 2, work 2, unique 1"},
		{"the same second", "0 anna A a.pdf; 0 anna B b.pdf; 0 anna C c.pdf", "counter5", "copies 3, work 1, unique 1"},
		{"two readers", "0 anna A a.pdf; 5 ben B b.pdf", "counter5", "copies 2, work 2, unique 2"},
		{"two files of one copy stay two", "0 anna A a.pdf; 5 anna A b.pdf; 4000 anna B b.pdf", "counter5", "copies 3, work 3, unique 2"},
		{"a chain over the copies leaves the last", "0 anna A a.pdf; 20 anna B b.pdf; 40 anna B b.pdf", "counter5", "copies 2, work 1, unique 1"},
		{"a click on the same copy does not hide the other", "0 anna A a.pdf; 5 anna A b.pdf; 10 anna B b.pdf", "counter5", "copies 3, work 1, unique 1"},
		{"release 3 goes by address", "0 anna A a.pdf; 5 ben B b.pdf", "counter3", "copies 2, work 1, unique 0"},
		{"once a month", "0 anna A a.pdf; 900000 anna B b.pdf", "logec", "copies 2, work 1, unique 0"},
		{"once an hour", "0 anna A a.pdf; 3600 anna B b.pdf; 3700 anna A a.pdf", "awstats", "copies 3, work 2, unique 0"},
		{"once a visit", "0 anna A a.pdf; 1799 anna B b.pdf; 1800 anna C c.pdf", "ifabc", "copies 3, work 2, unique 0"},
	} {
		judge, byCopy := counter.NewJudge(event.NewCalendar(time.UTC)), map[string][]counter.Request{}
		for click := range strings.SplitSeq(c.clicks, ";") {
			e := &event.Event{Link: &event.Link{Kind: event.Download}, Requester: &event.Requester{}, Status: 200, Bytes: 9}
			r := counter.Request{Event: e, Size: 9}
			if _, err := fmt.Sscan(click, &e.Time, &e.Requester.Agent, &r.Document, &r.File); err != nil {
				t.Fatal(err)
			}
			byCopy[r.Document] = append(byCopy[r.Document], r)
		}
		var all []counter.Request
		for _, requests := range byCopy {
			judge.Network(requests, counter.Repository{})
			all = append(all, requests...)
		}
		judge.Work(all)
		standard, _ := counter.ByName(c.standard)
		var copies, work counter.Figures
		for _, r := range all {
			standard.Tally(&copies, r.Verdict, 1)
			standard.Tally(&work, r.Verdict.ForWork(), 1)
		}
		if got := fmt.Sprintf("copies %d, work %d, unique %d", copies.Downloads, work.Downloads, work.UniqueRequests); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}
