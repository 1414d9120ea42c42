package counting

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
)

// The tags of readers' requests; see store.Judged.Tag. A robot's request has its purpose for a tag.
const (
	// DirectTag says that a request had no referrer, although its source records them.
	DirectTag = "direct"
	// PageTag says that the landing page made the request, so its referrer does not show how the reader came.
	PageTag = "page"
)

// busyDay is so many views and downloads that some of them would have a referrer, if any were recorded.
const busyDay = 100

// referrerDays shows on which days of a month one kind of source recorded the referrers of one repository.
type referrerDays struct {
	referred uint32    // The first day is the lowest bit.
	requests [31]uint8 // Counting stops at busyDay.
}

// recorded reports whether a missing referrer means that none was sent. A quiet day
// shows too little, so it goes by the rest of the month.
func (d *referrerDays) recorded(day int) bool {
	return d.referred&(1<<day) != 0 || d.referred != 0 && d.requests[day] < busyDay
}

// referrerSurvey holds the referrerDays of each repository and kind of source.
type referrerSurvey map[string]*[sourceKinds]referrerDays

func (s referrerSurvey) add(events []event.Event, sources *Sources) {
	var repository string
	var kinds *[sourceKinds]referrerDays
	for i := range events {
		e := &events[i]
		if !competes(e) {
			continue
		}
		if kinds == nil || e.Link.Repository != repository {
			repository = e.Link.Repository
			if s[repository] == nil {
				s[repository] = new([sourceKinds]referrerDays)
			}
			kinds = s[repository]
		}
		days := &kinds[e.Source]
		day := sources.dayOf(e)
		days.requests[day] = min(days.requests[day]+1, busyDay)
		if e.Referrer != "" {
			days.referred |= 1 << day
		}
	}
}

// tag gives tags to the judged requests of one network at one repository.
func (j *judge) tag(repository string) {
	kinds := j.survey.referrers[repository]
	for i, index := range j.own {
		r := &j.requests[i]
		switch e := r.Event; {
		case r.Document == "":
		case filter.Rule(r.Verdict.Robot()).Listed():
			j.judged[index].Tag = j.purpose(e.Requester.Agent)
		case r.Verdict.Robot() != 0:
			j.judged[index].Tag = OtherPurpose
		case e.Implied || e.Link.Kind == event.Pixel:
			j.judged[index].Tag = PageTag
		case e.Referrer == "" && kinds != nil && competes(e) && kinds[e.Source].recorded(j.sources.dayOf(e)):
			j.judged[index].Tag = DirectTag
		case isLogEcRobot(r.Verdict):
			j.judged[index].Tag = OtherPurpose
		}
	}
}

// isLogEcRobot reports whether only LogEc's own rules take a request for a robot's.
func isLogEcRobot(v counter.Verdict) bool {
	fate := v.Fate(logEc)
	return fate == counter.LogEcRobotsTxt || fate == counter.LogEcAddress || fate == counter.LogEcNetwork
}

var logEc, _ = counter.ByName("logec") // The name is built in.

// purpose is purposeOf with a bounded memory of the agents that the judge has met.
func (j *judge) purpose(agent string) string {
	purpose, known := j.purposes[agent]
	if known {
		return purpose
	}
	purpose = purposeOf(agent)
	if j.purposes == nil || len(j.purposes) >= keptAgents {
		j.purposes = map[string]string{}
	}
	if len(agent) <= maxKeptAgent {
		j.purposes[agent] = purpose
	}
	return purpose
}
