// Package filter finds robots: by lists, and by how they behave.
package filter

import (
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

// definition is all that Footfall knows of a rule. The hooks are for the rules
// by behaviour, and any of them may be nil.
type definition struct {
	rule Rule
	// name is stored in exports. With underscores for its hyphens, it is the
	// setting that switches a rule by behaviour off.
	name        string
	description string
	thresholds  []int

	// markRequests judges a network's requests of every kind, before any markClicks.
	markRequests func([]counter.Request)
	// markClicks judges a network's views and downloads. Sorting them is costly,
	// so it runs only if there are at least fewestClicks, and applies agrees.
	markClicks   func(*Behaviour)
	fewestClicks int
	applies      func(*site, []counter.Request) bool
}

// definitions has a row for each rule. The rules by behaviour are tried from the
// top down, and the first to mark a request names it.
var definitions = []definition{
	{rule: EmptyAgent, name: "empty-agent", description: "no user agent was sent"},
	{rule: CrawlerDetect, name: "crawlerdetect", description: "the agent is on that open list of crawlers"},
	{rule: InternalAddress, name: "internal-address", description: "one of the operator's own machines"},
	{rule: AdministrativeAddress, name: "administrative-address", description: "staff at work on the repository"},
	{rule: CounterPattern, name: "counter-robots", description: "the agent is on COUNTER's list of robots"},
	{rule: CounterAI, name: "counter-ai", description: "the agent is on COUNTER's list of AI crawlers"},
	{rule: BlockedAgent, name: "blocked-agent", description: "the operator blocks the agent"},
	{rule: BlockedNetwork, name: "blocked-network", description: "the operator blocks the network"},
	{rule: ContactAddress, name: "contact-address", description: "the agent gives a web or e-mail address"},
	{rule: AutomatedAgent, name: "automated-agent", description: "the agent names a library, crawler or other tool"},
	{rule: ImpossibleAgent, name: "impossible-agent", description: "no real browser sends that agent"},
	{rule: UnknownAgent, name: "unknown-agent", description: "the agent is no browser's, app's or reading tool's"},
	{
		rule: RobotsTxt, name: "robots-txt", description: "the visitor fetched /robots.txt that month",
		markRequests: markRobotsTxt,
	},
	{
		rule: ChangingAgent, name: "changing-agent", description: "the address kept changing its agent",
		thresholds: []int{fewestAgents, lowestLimit.day / 2, limitFor(mixedPoints).day},
		markClicks: (*Behaviour).markChangingAgents, fewestClicks: fewestWalkClicks,
	},
	{
		rule: NetworkWalk, name: "network-walk", description: "the network spread a walk over its addresses",
		thresholds: []int{lowestLimit.day, limitFor(mixedPoints).day},
		markClicks: (*Behaviour).markNetworkWalks, fewestClicks: fewestWalkClicks,
	},
	{
		rule: Walker, name: "walker", description: "the visitor walked through the collection",
		thresholds: []int{lowestLimit.day, highestLimit.day, lowestLimit.month, highestLimit.month},
		markClicks: (*Behaviour).markWalkers, fewestClicks: fewestWalkClicks,
	},
	{
		rule: SameFile, name: "same-file", description: "the visitor fetched one file again and again",
		thresholds: []int{steadyFetches, steadyHours, looseFetches, allDayHours, timedFetches, endlessFetches},
		markClicks: (*Behaviour).markSameFile, fewestClicks: steadyFetches,
	},
	{
		rule: Swarm, name: "swarm", description: "one of many brief visitors that together act like a program",
		thresholds: []int{briefVisits, swarmVisits, swarmDocuments, swarmExcess},
		markClicks: (*Behaviour).markSwarms, applies: (*site).hasSwarms,
	},
}

// Rules returns every rule, those that go by lists first.
func Rules() []Rule {
	rules := make([]Rule, len(definitions))
	for i := range definitions {
		rules[i] = definitions[i].rule
	}
	slices.Sort(rules)
	return rules
}

// definition returns an empty definition for a number that is no rule's.
func (r Rule) definition() *definition {
	for i := range definitions {
		if definitions[i].rule == r {
			return &definitions[i]
		}
	}
	return &noDefinition
}

var noDefinition definition

// String returns the rule's name, which is empty for NotRobot.
func (r Rule) String() string { return r.definition().name }

// Description says in a few English words why the rule takes a request for a robot's.
func (r Rule) Description() string { return r.definition().description }

// Thresholds returns the figures that an account of the rule should give, in the order of its documentation.
func (r Rule) Thresholds() []int { return slices.Clone(r.definition().thresholds) }

// Listed reports whether the rule makes a listed robot.
func (r Rule) Listed() bool { return r != NotRobot && r < counter.FirstBehaviourRule }
