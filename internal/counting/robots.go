package counting

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/store"
)

// The bounds on what TopRobots holds in memory, for robots that make up their agents.
const (
	maxRobots     = 20_000
	maxAgentRunes = 300
)

// Robot is an agent whose requests a rule leaves out.
type Robot struct {
	Agent    string
	Rule     filter.Rule
	Requests int64
}

// Robots are the busiest robots of a month.
type Robots struct {
	Month    event.Month
	Top      []Robot
	Requests int64 // for documents, by all robots
	// Partial is set if there were too many agents to tell all apart. The figures
	// in Top may be too low then.
	Partial bool
}

// TopRobots judges a month's events again, and ranks the robots by their requests
// for documents, with any status. It changes nothing.
func (r *Rules) TopRobots(ctx context.Context, s store.Counting, month event.Month, zone *time.Location, most int) (Robots, error) {
	reader, err := r.Reader(ctx, month)
	if err != nil {
		return Robots{}, err
	}
	known, err := takeSurvey(ctx, s, month, reader, zone, nil)
	if err != nil {
		return Robots{}, err
	}
	j := newJudge(reader, known, zone)
	robots, requests := Robots{Month: month}, map[Robot]int64{}
	err = s.Scan(ctx, month, func(events []event.Event) error {
		judged := make([]store.Judged, len(events))
		j.shard(events, judged)
		for i, decided := range judged {
			if rule := filter.Rule(decided.Verdict.Robot()); rule != filter.NotRobot {
				robots.Requests++
				requests[Robot{Agent: clip(events[i].Requester.Agent), Rule: rule}]++
			}
			if len(requests) > maxRobots {
				robots.Partial = true
				for _, rare := range ranked(requests)[maxRobots/2:] {
					delete(requests, Robot{Agent: rare.Agent, Rule: rare.Rule})
				}
			}
		}
		return cmp.Or(ctx.Err(), reader.Err())
	})
	robots.Top = slices.Clone(ranked(requests)[:min(most, len(requests))])
	return robots, err
}

func clip(agent string) string {
	runes := 0
	for i := range agent {
		runes++
		if runes > maxAgentRunes {
			return agent[:i] + "…"
		}
	}
	return agent
}

func ranked(requests map[Robot]int64) []Robot {
	robots := make([]Robot, 0, len(requests))
	for robot, n := range requests {
		robot.Requests = n
		robots = append(robots, robot)
	}
	slices.SortFunc(robots, func(a, b Robot) int {
		return cmp.Or(cmp.Compare(b.Requests, a.Requests), strings.Compare(a.Agent, b.Agent), cmp.Compare(a.Rule, b.Rule))
	})
	return robots
}
