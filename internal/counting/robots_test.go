package counting

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

// oneShard is a month whose events all share a network.
type oneShard struct {
	store.Counting
	events []event.Event
}

func (s oneShard) Scan(_ context.Context, _ event.Month, visit func([]event.Event) error) error {
	return visit(s.events)
}

func TestTopRobotsAmongMadeUpAgents(t *testing.T) {
	var month oneShard
	link, at := &event.Link{Repository: "main", Kind: event.View, Document: "1"}, time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)
	request := func(agent string) {
		requester := &event.Requester{Agent: agent, Class: event.Internal}
		month.events = append(month.events, event.Event{Time: at.Unix(), Link: link, Requester: requester, Status: 200})
	}
	for i := range maxRobots + 10 {
		if request(fmt.Sprint("probe ", i)); i%1000 == 0 {
			request(strings.Repeat("ü", 1000))
		}
	}
	rules, err := NewRules(config.Defaults(), nil, InstalledLists{})
	if err != nil {
		t.Fatal(err)
	}
	got, err := rules.TopRobots(t.Context(), month, event.MonthOf(2026, time.March), time.UTC, 2)
	want := Robot{Agent: strings.Repeat("ü", maxAgentRunes) + "…", Rule: filter.InternalAddress, Requests: 21}
	if err != nil || !got.Partial || got.Requests != int64(len(month.events)) || len(got.Top) != 2 || got.Top[0] != want {
		t.Errorf("got %+v, %v", got, err)
	}
}
