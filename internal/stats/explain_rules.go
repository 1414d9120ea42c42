package stats

import "github.com/footfall-stats/footfall/filter"

// ruleWords says in a few words what each of filter.Rules is.
var ruleWords = map[filter.Rule]string{
	filter.EmptyAgent:            "no user agent was sent",
	filter.CrawlerDetect:         "the agent is on that open list of crawlers",
	filter.InternalAddress:       "one of the operator's own machines",
	filter.AdministrativeAddress: "staff at work on the repository",
	filter.CounterPattern:        "the agent is on COUNTER's list of robots",
	filter.CounterAI:             "the agent is on COUNTER's list of AI crawlers",
	filter.BlockedAgent:          "the operator blocks the agent",
	filter.BlockedNetwork:        "the operator blocks the network",
	filter.ContactAddress:        "the agent gives a web or e-mail address",
	filter.AutomatedAgent:        "the agent names a library, crawler or other tool",
	filter.ImpossibleAgent:       "no real browser sends that agent",
	filter.UnknownAgent:          "the agent is no browser's, app's or reading tool's",
	filter.RobotsTxt:             "the visitor fetched /robots.txt that month",
	filter.Walker:                "the visitor walked through the collection",
	filter.SameFile:              "the visitor fetched one file again and again",
	filter.NetworkWalk:           "the network spread a walk over its addresses",
	filter.Swarm:                 "one of many brief visitors that share an unusual agent",
	filter.ChangingAgent:         "the address kept changing its agent",
}
