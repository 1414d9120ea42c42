package counting

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	wallMarch = 1772323200 // 1 March 2026
	wallAgent = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
	wholeFile = 1_500_000
)

// traffic is a simulated month. Its methods add requests by the current client, a second apart.
type traffic struct {
	events []event.Event
	others map[event.ID]bool // the answers that were not the document
	who    *event.Requester
	now    int64
}

func (m *traffic) day(n int64) { m.now = wallMarch + (n-1)*daySeconds }

// client goes on to a new client, ten minutes later.
func (m *traffic) client() *traffic {
	var address event.Pseudonym
	copy(address[8:], strconv.Itoa(len(m.events)))
	m.who = &event.Requester{Address: address, Network: address, Agent: wallAgent}
	m.now += 600
	return m
}

func (m *traffic) get(kind event.Kind, document int, status uint16, bytes int64) *event.Event {
	link := &event.Link{Repository: "main", Kind: kind, Path: fmt.Sprint("/", kind, document)}
	if kind.OfDocument() {
		link.Document = strconv.Itoa(document)
	}
	m.now++
	e := event.Event{Time: m.now, Link: link, Requester: m.who, Status: status, Bytes: bytes}
	copy(e.ID[:], strconv.Itoa(len(m.events)))
	m.events = append(m.events, e)
	return &m.events[len(m.events)-1]
}

func (m *traffic) notDocument(kind event.Kind, document int, bytes int64) *event.Event {
	e := m.get(kind, document, 200, bytes)
	m.others[e.ID] = true
	return e
}

// readers fetch the files of the documents 0 to 2.
func (m *traffic) readers() {
	for document := range 3 {
		m.client().get(event.Download, document, 200, wholeFile)
	}
}

// wall turns so many clients away from those files and their landing pages.
func (m *traffic) wall(clients int, bytes int64) {
	for i := range clients {
		m.client().notDocument(event.Download, i%3, bytes+int64(i%20))
		m.client().notDocument(event.View, i%3, bytes+int64(i%20))
	}
}

func (m *traffic) each(n int, kind event.Kind, status uint16, bytes int64) {
	for i := range n {
		m.client().get(kind, i%3, status, bytes)
	}
}

func (m *traffic) judge(t *testing.T, behaviour bool) []store.Judged {
	t.Helper()
	settings := &config.Settings{}
	settings.Robots.Behaviour = behaviour
	rules, err := NewRules(settings, nil, InstalledLists{})
	if err != nil {
		t.Fatal(err)
	}
	reader, err := rules.Reader(context.Background(), 0)
	if err != nil {
		t.Fatal(err)
	}
	known, err := takeSurvey(context.Background(), oneShard{events: m.events}, event.MonthOf(2026, time.March), reader, time.UTC, nil)
	if err != nil {
		t.Fatal(err)
	}
	judged := make([]store.Judged, len(m.events))
	newJudge(reader, known, time.UTC).shard(m.events, judged)
	return judged
}

func newTraffic() *traffic {
	m := &traffic{others: map[event.ID]bool{}}
	m.day(10)
	m.readers()
	return m
}

var wallScenarios = map[string]func(*traffic){
	"a wall with no path of its own": func(m *traffic) { m.wall(5, 2300) },
	"a challenge and a refusal, compressed or not": func(m *traffic) {
		m.wall(40, 2300)
		m.wall(3, 1500)
		m.wall(10, 7400)
		m.wall(10, 18_000)
	},
	"a file that nobody got is challenged too": func(m *traffic) {
		m.wall(5, 2300)
		m.client().notDocument(event.Download, 9, 2310)
	},
	"a listed robot's challenge": func(m *traffic) {
		m.wall(5, 2300)
		m.client().who.Agent = "Googlebot/2.1"
		m.notDocument(event.Download, 1, 2300)
	},
	"one reader who passes shows a wall that has its own path": func(m *traffic) {
		m.client().notDocument(event.View, 1, 2300)
		m.get(event.Challenge, 0, 302, 0)
		m.get(event.View, 1, 200, 9000)
		m.client().notDocument(event.View, 2, 2310)
	},
	"a wall before the search alone": func(m *traffic) {
		m.client().get(event.View, 1, 200, 6000)
		m.get(event.Challenge, 0, 302, 0)
		m.get(event.View, 1, 200, 6010)
	},
	"pages of the wall's size before it began and after it ended": func(m *traffic) {
		m.day(2)
		m.each(6, event.View, 200, 2300)
		m.day(15)
		m.wall(8, 2300)
		m.day(25)
		m.each(6, event.View, 200, 2300)
	},
	"a page of the wall's size for a reader who has passed": func(m *traffic) {
		m.each(6, event.View, 200, 9000)
		m.wall(8, 2300)
		m.client().get(event.Download, 1, 200, wholeFile)
		m.get(event.View, 9, 200, 2300)
	},
	"broken-off downloads behind a wall": func(m *traffic) {
		m.wall(20, 2300)
		for _, bytes := range []int64{900, 4000, 16_384, 300_000} {
			m.client().get(event.Download, 1, 200, bytes)
		}
	},
	"downloads that break off where a buffer ends": func(m *traffic) {
		for _, bytes := range []int64{4096, 8192, 16_384, 32_500, 65_536} {
			m.each(10, event.Download, 200, bytes)
		}
	},
	"a few downloads that break off anywhere": func(m *traffic) { m.breakOff(40) },
	"many downloads that break off anywhere":  func(m *traffic) { m.breakOff(3000) },
	"one reader whose download breaks off again and again": func(m *traffic) {
		m.client()
		for i := range int64(8) {
			m.get(event.Download, 1, 200, 2300+i)
		}
	},
	"a small file that was replaced by a large one": func(m *traffic) {
		for range 10 {
			m.client().get(event.Download, 1, 200, 2300)
		}
	},
	"redirects, unlogged sizes, parts and unchanged files": func(m *traffic) {
		for i := range 10 {
			m.client().get(event.Download, i%3, 200, 1200).Redirected = true
		}
		m.each(10, event.Download, 200, 0)
		m.each(10, event.Download, 206, 2300)
		m.each(10, event.Download, 304, 2300)
	},
	"files that are small": func(m *traffic) {
		for i := range 30 {
			m.client().get(event.Download, 10+i%10, 200, 2300+int64(i%10))
		}
	},
	"the shell of a single-page application": func(m *traffic) {
		m.each(50, event.View, 200, 2300)
		m.each(3, event.View, 200, 300_000)
		m.client().get(event.Download, 1, 200, 2300)
	},
	"a shell that also answers for files": func(m *traffic) {
		for i := range 10 {
			m.client().get(event.Asset, 0, 200, 0)
			m.get(event.View, i%3, 200, 1200)
			m.client().notDocument(event.Download, i%3, 1200)
		}
	},
	"a redirect to the login page": func(m *traffic) {
		m.client().get(event.Download, 1, 200, 300).Redirected = true
		m.notDocument(event.Download, 2, 300).Redirected = true
		m.get(event.LoginPage, 0, 200, 5000)
		m.client().get(event.Download, 1, 200, 300).Redirected = true
		m.now += loginSeconds
		m.get(event.LoginPage, 0, 200, 5000)
		m.client().get(event.Download, 1, 200, wholeFile)
		m.get(event.LoginPage, 0, 200, 5000)
	},
}

func (m *traffic) breakOff(n int) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		m.client().get(event.Download, i%3, 200, 500+random.Int64N(20_000))
	}
}

func TestAnswersThatWereNotTheDocument(t *testing.T) {
	for name, play := range wallScenarios {
		t.Run(name, func(t *testing.T) {
			m := newTraffic()
			play(m)
			for _, behaviour := range []bool{true, false} {
				for i, judged := range m.judge(t, behaviour) {
					e := &m.events[i]
					for _, s := range counter.Standards() {
						if got := judged.Verdict.Fate(s) == counter.NotDocument; got != m.others[e.ID] {
							t.Fatalf("%s of %d bytes: not the document by %s is %t", e.Link.Kind, e.Bytes, s.Name(), got)
						}
					}
					if m.others[e.ID] && judged.Verdict.Robot() != 0 {
						t.Fatal("a challenge is a robot's request")
					}
				}
				slices.Reverse(m.events)
			}
		})
	}
}

func TestAChallengeIsNotTheSizeOfItsFile(t *testing.T) {
	m := newTraffic()
	m.wall(5, 2300)
	m.client().notDocument(event.Download, 8, 2300)
	m.client().notDocument(event.Download, 9, 2300)
	m.client().get(event.Download, 8, 206, 4000)
	m.client().get(event.Download, 9, 200, 500)
	ifabc, err := counter.ByName("ifabc")
	if err != nil {
		t.Fatal(err)
	}
	last := m.judge(t, false)[len(m.events)-2:]
	if part, whole := last[0].Verdict.Fate(ifabc), last[1].Verdict.Fate(ifabc); part != counter.Incomplete || whole != counter.Counted {
		t.Errorf("a part has the fate %d, and a whole small file %d", part, whole)
	}
}

func TestChallengesMakeNoRobot(t *testing.T) {
	m := newTraffic()
	m.wall(5, 2300)
	m.client()
	for document := range 2000 {
		m.notDocument(event.View, document, 2300)
	}
	m.get(event.Download, 1, 200, wholeFile)
	judged := m.judge(t, true)
	if rule := filter.Rule(judged[len(judged)-1].Verdict.Robot()); rule != filter.NotRobot {
		t.Errorf("the download is a robot's by %s", rule)
	}
}

func TestMadeUpURLsDoNotFillTheSurvey(t *testing.T) {
	m := newTraffic()
	for document := range 2 * maxSmallAnswers {
		m.get(event.Download, document, 200, 2300)
	}
	a := NewAnswers(&catalog.Catalog{})
	a.Add(m.events)
	if len(a.small) > maxSmallAnswers {
		t.Errorf("%d small answers are kept", len(a.small))
	}
}
