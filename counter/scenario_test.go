package counter_test

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// TestScenarios runs the files in testdata, whose README describes the language.
func TestScenarios(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var scenarios [][]line
		for i, text := range strings.Split(string(text), "\n") {
			l := parseLine(fmt.Sprintf("%s:%d", path, i+1), text)
			switch {
			case len(l.words) == 0:
			case l.words[0] == "scenario":
				scenarios = append(scenarios, []line{l})
			case len(scenarios) == 0:
				t.Fatalf("%s: start with a scenario line", l.place)
			default:
				scenarios[len(scenarios)-1] = append(scenarios[len(scenarios)-1], l)
			}
		}
		for _, lines := range scenarios {
			name := strings.TrimSuffix(filepath.Base(path), ".txt") + "/" + strings.Join(lines[0].words[1:], " ")
			t.Run(name, func(t *testing.T) { runScenario(t, lines[1:]) })
		}
	}
}

// line is one line of a scenario: its words, and its details written as name=value.
type line struct {
	place   string
	words   []string
	details map[string]string
}

func parseLine(place, text string) line {
	l := line{place: place, details: map[string]string{}}
	text, _, _ = strings.Cut(text, "#")
	for word := range strings.FieldsSeq(text) {
		if name, value, ok := strings.Cut(word, "="); ok {
			l.details[name] = value
		} else {
			l.words = append(l.words, word)
		}
	}
	return l
}

// take removes a detail, so that those which nothing took can be refused.
func (l line) take(name, otherwise string) string {
	defer delete(l.details, name)
	return cmp.Or(l.details[name], otherwise)
}

type person struct {
	requester *event.Requester
	robot     uint8
}

type scenario struct {
	t          *testing.T
	at         line
	zone       *time.Location
	day        string
	repository counter.Repository
	sizes      map[string]int64 // the catalog's, by document
	people     map[string]person
	requests   []counter.Request
}

func runScenario(t *testing.T, lines []line) {
	s := &scenario{t: t, zone: time.UTC, day: "2026-03-10", sizes: map[string]int64{}, people: map[string]person{}}
	var wants []line
	for _, s.at = range lines {
		switch words := s.at.words; words[0] {
		case "want":
			wants = append(wants, s.at)
			continue
		case "zone":
			var err error
			s.zone, err = time.LoadLocation(words[1])
			s.check(err)
		case "day":
			s.day = words[1]
		case "stock":
			s.repository.Stock = int(s.number(words[1]))
		case "pixel":
			s.repository.Pixel = true
		case "size":
			s.sizes[words[1]] = s.number(words[2])
		case "who":
			s.people[words[1]] = s.person(words[1], s.at)
		default:
			s.request()
		}
		if len(s.at.details) > 0 {
			t.Fatalf("%s: unknown details %v", s.at.place, s.at.details)
		}
	}
	if len(wants) == 0 {
		t.Fatal("the scenario wants nothing")
	}
	s.setSizes()
	for range 2 {
		judge(s.requests, s.zone, s.repository)
		for _, s.at = range wants {
			s.want()
		}
		slices.Reverse(s.requests)
	}
}

func (s *scenario) check(err error) {
	if err != nil {
		s.t.Fatalf("%s: %v", s.at.place, err)
	}
}

func (s *scenario) number(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	s.check(err)
	return n
}

func pseudonym(of, name string) event.Pseudonym {
	if name == "" {
		return event.Pseudonym{}
	}
	sum := sha256.Sum256([]byte(of + " " + name))
	return event.Pseudonym(sum[:16])
}

func (s *scenario) person(name string, l line) person {
	robot, ok := map[string]uint8{"no": 0, "listed": 1, "behaviour": counter.FirstBehaviourRule}[l.take("robot", "no")]
	if !ok {
		s.t.Fatalf("%s: a robot is listed or behaviour", l.place)
	}
	return person{robot: robot, requester: &event.Requester{
		Network: pseudonym("network", l.take("network", name)),
		Address: pseudonym("address", l.take("address", name)),
		Session: pseudonym("session", l.take("session", "")),
		Login:   pseudonym("login", l.take("login", "")),
		Agent:   l.take("agent", name),
	}}
}

var kinds = []event.Kind{event.View, event.Download, event.Pixel, event.RobotsTxt, event.Asset}

func (s *scenario) request() {
	l := s.at
	at, err := time.ParseInLocation(time.DateTime, s.day+" "+l.words[0], s.zone)
	if err != nil {
		at, err = time.Parse(time.RFC3339, s.day+"T"+l.words[0])
	}
	s.check(err)
	who, ok := s.people[l.words[1]]
	if !ok {
		who = s.person(l.words[1], line{})
	}
	i := slices.IndexFunc(kinds, func(k event.Kind) bool { return k.String() == l.words[2] })
	if i < 0 {
		s.t.Fatalf("%s: %q is no kind of request", l.place, l.words[2])
	}
	link := event.Link{Kind: kinds[i]}
	if link.Kind == event.Download {
		link.File = l.take("file", "paper.pdf")
	}
	status, bytes, times := s.number(l.take("status", "200")), s.number(l.take("bytes", "1000")), s.number(l.take("times", "1"))
	every, err := time.ParseDuration(l.take("every", "0s"))
	s.check(err)
	implied := l.take("implied", "no") == "yes"
	documents := []string{""}
	if link.Kind.OfDocument() {
		documents = s.documents(l.words[3])
	}
	for _, document := range documents {
		link := link
		link.Document = document
		for range times {
			e := &event.Event{Time: at.Unix(), Link: &link, Requester: who.requester, Status: uint16(status), Bytes: bytes, Implied: implied}
			e.ID = event.ID(pseudonym("event", strconv.Itoa(len(s.requests))))
			s.requests = append(s.requests, counter.Request{
				Event: e, Document: document, File: link.File, HTML: strings.HasSuffix(link.File, ".html"), Robot: who.robot,
			})
			at = at.Add(every)
		}
	}
}

func (s *scenario) documents(word string) (documents []string) {
	first, last, _ := strings.Cut(word, "..")
	for n := s.number(first); n <= s.number(cmp.Or(last, first)); n++ {
		documents = append(documents, strconv.FormatInt(n, 10))
	}
	return documents
}

func (s *scenario) setSizes() {
	type file struct {
		month          event.Month
		document, name string
	}
	calendar := event.NewCalendar(s.zone)
	fileOf := func(r counter.Request) file { return file{calendar.Month(r.Event.Time), r.Document, r.File} }
	largest := map[file]int64{}
	for _, r := range s.requests {
		if r.Event.Link.Kind == event.Download && r.Event.Status == 200 {
			largest[fileOf(r)] = max(largest[fileOf(r)], r.Event.Bytes)
		}
	}
	for i, r := range s.requests {
		s.requests[i].Size = largest[fileOf(r)]
		if size, ok := s.sizes[r.Document]; ok && r.File == "paper.pdf" {
			s.requests[i].Size = size
		}
	}
}

// judge hands each network's month to one Judge, as the pipeline does.
func judge(requests []counter.Request, zone *time.Location, repository counter.Repository) {
	type unit struct {
		network event.Pseudonym
		month   event.Month
	}
	calendar := event.NewCalendar(zone)
	var units []unit
	members := map[unit][]int{}
	for i, r := range requests {
		u := unit{r.Event.Requester.Network, calendar.Month(r.Event.Time)}
		if members[u] == nil {
			units = append(units, u)
		}
		members[u] = append(members[u], i)
	}
	j := counter.NewJudge(calendar)
	for _, u := range units {
		var part []counter.Request
		for _, i := range members[u] {
			part = append(part, requests[i])
		}
		j.Network(part, repository)
		for n, i := range members[u] {
			requests[i] = part[n]
		}
	}
}

var fates = map[string]counter.Fate{
	"repeat": counter.Repeat, "wrong_status": counter.WrongStatus, "incomplete": counter.Incomplete,
	"other_method": counter.OtherMethod, "robot": counter.Robot, "logec_robots_txt": counter.LogEcRobotsTxt,
	"logec_address": counter.LogEcAddress, "logec_network": counter.LogEcNetwork, "same_view": counter.SameView,
}

func (s *scenario) want() {
	standards := counter.Standards()
	if names := s.at.words[1]; names != "all" {
		standards = nil
		for name := range strings.SplitSeq(names, ",") {
			standard, err := counter.ByName(name)
			s.check(err)
			standards = append(standards, standard)
		}
	}
	want := map[string]string{"views": "0", "downloads": "0", "robot_views": "0", "robot_downloads": "0"}
	maps.Copy(want, s.at.details)
	delete(want, "in")
	for _, standard := range standards {
		figures := s.figures(standard, s.at.words[2], s.at.details["in"])
		for name, value := range want {
			if got, ok := figures[name]; !ok {
				s.t.Errorf("%s: %q is no figure", s.at.place, name)
			} else if got != s.number(value) {
				s.t.Errorf("%s: %s has %s=%d, want %s", s.at.place, standard.Name(), name, got, value)
			}
		}
	}
}

func (s *scenario) figures(standard *counter.Standard, document, period string) map[string]int64 {
	var f counter.Figures
	byFate := map[counter.Fate]int64{}
	for _, r := range s.requests {
		local := time.Unix(r.Event.Time, 0).In(s.zone).Format(time.RFC3339)
		if r.Event.Link.Kind.OfDocument() && (document == "all" || document == r.Document) && strings.HasPrefix(local, period) {
			standard.Tally(&f, r.Verdict, 1)
			byFate[r.Verdict.Fate(standard)]++
		}
	}
	if len(byFate) == 0 {
		s.t.Errorf("%s: no request is of this document and time", s.at.place)
	}
	figures := map[string]int64{
		"views": f.Views, "downloads": f.Downloads, "robot_views": f.RobotViews, "robot_downloads": f.RobotDownloads,
		"unique_investigations": f.UniqueInvestigations, "unique_requests": f.UniqueRequests,
	}
	for name, fate := range fates {
		figures[name] = byFate[fate]
	}
	return figures
}
