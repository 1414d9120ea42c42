// Package filter finds robots: by lists, and by how they behave.
package filter

import (
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/counter"
)

// Rule is a reason to take a request for a robot's. The numbers are stored; they
// never change.
type Rule uint8

// The rules that go by lists.
const (
	NotRobot Rule = iota
	EmptyAgent
	CrawlerDetect
	InternalAddress
	AdministrativeAddress
	CounterPattern // COUNTER's counter_bots.json
	CounterAI      // COUNTER's robots.json
	BlockedAgent   // by the operator
	BlockedNetwork // by the operator
	ContactAddress
	AutomatedAgent
	ImpossibleAgent
	UnknownAgent
)

// The rules that go by behaviour.
const (
	RobotsTxt Rule = counter.FirstBehaviourRule + iota
	Walker
	SameFile
	NetworkWalk
	Swarm
	ChangingAgent
)

var ruleNames = map[Rule]string{
	EmptyAgent:            "empty-agent",
	CrawlerDetect:         "crawlerdetect",
	InternalAddress:       "internal-address",
	AdministrativeAddress: "administrative-address",
	CounterPattern:        "counter-robots",
	CounterAI:             "counter-ai",
	BlockedAgent:          "blocked-agent",
	BlockedNetwork:        "blocked-network",
	ContactAddress:        "contact-address",
	AutomatedAgent:        "automated-agent",
	ImpossibleAgent:       "impossible-agent",
	UnknownAgent:          "unknown-agent",
	RobotsTxt:             "robots-txt",
	Walker:                "walker",
	SameFile:              "same-file",
	NetworkWalk:           "network-walk",
	Swarm:                 "swarm",
	ChangingAgent:         "changing-agent",
}

// Rules returns every rule, those that go by lists first.
func Rules() []Rule { return slices.Sorted(maps.Keys(ruleNames)) }

func (r Rule) String() string { return ruleNames[r] }

// Listed reports whether the rule makes a listed robot.
func (r Rule) Listed() bool { return r != NotRobot && r < counter.FirstBehaviourRule }
