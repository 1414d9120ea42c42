package stats

import (
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
)

func TestEveryRuleHasItsWords(t *testing.T) {
	for _, rule := range filter.Rules() {
		if ruleWords[rule] == "" {
			t.Errorf("the rule %s is missing from ruleWords", rule)
		}
	}
}

func TestWindowsAreNamedWithTheirLength(t *testing.T) {
	want := map[string]string{
		"counter5": "within 30 s", "counter3": "10 s (pages and HTML files) or 30 s", "logec": "calendar month",
		"ifabc": "30 min", "irs": "within 24 h", "awstats": "within 1 h",
	}
	for _, s := range counter.Standards() {
		if got := describeWindow(s.Definition()); want[s.Name()] == "" || !strings.Contains(got, want[s.Name()]) {
			t.Errorf("%s: %q, want %q in it", s.Name(), got, want[s.Name()])
		}
	}
}

func TestAPixelOrItsPageIsLeftOut(t *testing.T) {
	for _, pixel := range []bool{false, true} {
		var requests []counter.Request
		for _, kind := range []event.Kind{event.View, event.Pixel} {
			e := &event.Event{Link: &event.Link{Kind: kind}, Requester: &event.Requester{}, Status: 200}
			requests = append(requests, counter.Request{Event: e, Document: "7"})
		}
		counter.NewJudge(event.NewCalendar(time.UTC)).Network(requests, counter.Repository{Pixel: pixel})
		for _, s := range counter.Standards() {
			e := Explain(s, map[counter.Verdict]int64{requests[0].Verdict: 3, requests[1].Verdict: 2})
			counted := int64(3)
			if pixel && s.Definition().Pixel {
				counted = 2
			}
			if e.Counted.Views != counted || len(e.LeftOut) != 1 || e.LeftOut[0].Reason != "method" || e.LeftOut[0].Views != 5-counted {
				t.Errorf("%s, pixel %t: %+v", s.Name(), pixel, e)
			}
		}
	}
}

func TestTextCannotSteerATerminal(t *testing.T) {
	var out strings.Builder
	a := Account{Document: "1\x1b[2J", Title: "Tides\x1b]0;x\a"}
	if err := a.WriteText(&out); err != nil || strings.ContainsAny(out.String(), "\x1b\a") {
		t.Errorf("%q, %v", out.String(), err)
	}
}
