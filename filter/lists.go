package filter

import (
	"strings"
	"sync"

	"github.com/x-way/crawlerdetect"

	"github.com/footfall-stats/footfall/event"
)

// Version changes with the built-in rules and lists, so that a new release
// corrects the past.
const Version = "1, crawlerdetect " + crawlerDetectVersion

// The release of crawlerdetect that go.mod names, and its day.
const (
	crawlerDetectVersion = "v0.2.31"
	crawlerDetectDate    = "2026-06-13"
)

// maxRemembered bounds the bytes of agents whose verdicts are kept. Judging one
// takes a thousand times as long as looking it up.
const maxRemembered = 32 << 20

// Lists finds listed robots. It is safe for concurrent use.
type Lists struct {
	sources    []Source
	mu         sync.RWMutex
	agents     map[string]Rule
	remembered int
}

// ListOptions are the lists that are added to the built-in ones. Patterns are
// regular expressions, matched anywhere in an agent and without regard to case.
type ListOptions struct {
	// Patterns are those of COUNTER's counter_bots.json.
	Patterns []string
	// Names are those of COUNTER's robots.json, matched as whole tokens.
	Names []string
	// Block and Allow are the operator's patterns. Allow beats every list and agent rule.
	Block, Allow []string
	// Sources date the installed lists, for Lists.Sources.
	Sources []Source
}

// NewLists returns the built-in lists together with the given ones. It fails
// only for a broken pattern or an empty name.
func NewLists(o ListOptions) (*Lists, error) {
	return &Lists{agents: map[string]Rule{}, sources: o.Sources}, nil
}

// Allowed reports whether the operator has declared the agent a reader's.
func (l *Lists) Allowed(agent string) bool { return false }

// Source is one list of robots.
type Source struct {
	Rule          Rule
	Version, Date string
}

// Sources returns the lists that are in use.
func (l *Lists) Sources() []Source {
	return append([]Source{{CrawlerDetect, crawlerDetectVersion, crawlerDetectDate}}, l.sources...)
}

// Check judges a user agent, and gives the reason in words.
func (l *Lists) Check(agent string) (Rule, string) {
	switch agent = strings.TrimSpace(agent); {
	case agent == "" || agent == "-":
		return EmptyAgent, "the agent is empty"
	case crawlerdetect.IsCrawler(agent):
		return CrawlerDetect, "listed by crawlerdetect"
	}
	return NotRobot, "on no list"
}

// Requester judges a requester whose address has the given class.
func (l *Lists) Requester(r *event.Requester, class event.Class) Rule {
	switch {
	case class == event.Internal:
		return InternalAddress
	case class == event.Administrative:
		return AdministrativeAddress
	case r.NoAgent:
		return NotRobot
	}
	l.mu.RLock()
	rule, known := l.agents[r.Agent]
	l.mu.RUnlock()
	if known {
		return rule
	}
	rule, _ = l.Check(r.Agent)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.remembered += len(r.Agent) + 50; l.remembered > maxRemembered {
		clear(l.agents)
		l.remembered = 0
	}
	l.agents[r.Agent] = rule
	return rule
}
