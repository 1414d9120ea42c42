package filter

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter/internal/agent"
	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// Version changes with the built-in rules and lists, so that a new release
// corrects the past.
const Version = "3, crawlerdetect " + crawlerDetectVersion

// maxRemembered bounds the bytes of agents whose verdicts are kept. Judging one
// takes a hundred times as long as looking it up.
const maxRemembered = 16 << 20

// entryOverhead is about what a map needs for an agent beyond its text, in bytes.
const entryOverhead = 50

// Lists finds listed robots. It is safe for concurrent use.
type Lists struct {
	sources                       []Source
	patterns, names, block, allow *pattern.Set
	nameOf                        map[string]string // by the expression made of it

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
	l := &Lists{agents: map[string]Rule{}, sources: o.Sources, nameOf: map[string]string{}}
	var tokens []string
	for i, name := range o.Names {
		name = strings.TrimSpace(name)
		if name == "" {
			return nil, fmt.Errorf("name %d is empty", i+1)
		}
		token := `(?:^|[^a-z\d])` + regexp.QuoteMeta(name) + `(?:$|[^a-z\d])`
		tokens = append(tokens, token)
		l.nameOf[token] = name
	}
	var errs [4]error
	l.patterns, errs[0] = pattern.NewSet(o.Patterns)
	l.names, errs[1] = pattern.NewSet(tokens)
	l.block, errs[2] = pattern.NewSet(o.Block)
	l.allow, errs[3] = pattern.NewSet(o.Allow)
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	return l, nil
}

// Allowed reports whether the operator has declared the agent a reader's.
func (l *Lists) Allowed(userAgent string) bool {
	return l.allow.Matches(pattern.NewText(strings.TrimSpace(userAgent)))
}

// Source is one list of robots.
type Source struct {
	Rule          Rule
	Version, Date string
}

// Sources returns the lists that are in use.
func (l *Lists) Sources() []Source {
	return append([]Source{{CrawlerDetect, crawlerDetectVersion, crawlerDetectDate}}, l.sources...)
}

var agentRules = [...]Rule{
	agent.Reader:     NotRobot,
	agent.Contact:    ContactAddress,
	agent.Automated:  AutomatedAgent,
	agent.Impossible: ImpossibleAgent,
	agent.Unknown:    UnknownAgent,
}

// Check judges a user agent, and gives the reason in words. The reason is one
// line, and holds nothing of the agent.
func (l *Lists) Check(userAgent string) (Rule, string) {
	userAgent = strings.TrimSpace(userAgent)
	text := pattern.NewText(userAgent)
	if source, found := l.allow.Find(text); found {
		return NotRobot, "allowed by the operator's pattern " + quoted(source)
	}
	if userAgent == "" || userAgent == "-" {
		return EmptyAgent, "the agent is empty"
	}
	if source, found := l.block.Find(text); found {
		return BlockedAgent, "blocked by the operator's pattern " + quoted(source)
	}
	if len(userAgent) > agent.MaxLength {
		return ImpossibleAgent, "longer than any browser's agent"
	}
	kind, reason := agent.Judge(text)
	hit, remark := l.standingHit(text, kind)
	if hit.rule != NotRobot {
		return hit.rule, hit.reason
	}
	if kind == agent.Reader {
		reason += remark
	}
	return agentRules[kind], reason
}

// A listing is a published list's hit. The zero value is none.
type listing struct {
	rule   Rule
	reason string
	// expression is the one that matched, if that is known.
	expression string
}

// standingHit looks an agent up in the published lists, and passes over their hits by
// accident. If there were only such hits, the remark says so.
func (l *Lists) standingHit(text pattern.Text, form agent.Kind) (hit listing, remark string) {
	hit = l.listed(text)
	if hit.rule == NotRobot {
		return hit, ""
	}
	if bare := agent.WithoutDevice(text); bare != text {
		text = bare
		hit = l.listed(text)
		remark = "; a list matches only the name of the device"
	}
	for hit.rule != NotRobot && form == agent.Reader {
		rest, loose := agent.WithoutLooseHits(text, hit.expression)
		if !loose {
			break
		}
		text = rest
		hit = l.listed(text)
		remark = "; a list matches only a word that readers' agents have too"
	}
	if hit.rule == CounterPattern && l.listed(agent.WithoutAddOns(text)).rule == NotRobot {
		return listing{}, "; a list matches only the name of an add-on"
	}
	return hit, remark
}

// listed looks an agent up in the published lists.
func (l *Lists) listed(userAgent pattern.Text) listing {
	if source, found := findCrawler(userAgent); found {
		if source == "" {
			return listing{CrawlerDetect, "listed by crawlerdetect", source}
		}
		if strings.Contains(source, "|crawl|") {
			return listing{CrawlerDetect, `listed by crawlerdetect for a word such as "bot", "spider" or "reader"`, source}
		}
		return listing{CrawlerDetect, "listed by crawlerdetect as " + quoted(source), source}
	}
	if source, found := l.patterns.Find(userAgent); found {
		return listing{CounterPattern, "listed by COUNTER as " + quoted(source), source}
	}
	if token, found := l.names.Find(userAgent); found {
		return listing{CounterAI, "listed by COUNTER as the AI agent " + quoted(l.nameOf[token]), token}
	}
	return listing{}
}

// quoted shows a pattern as it was written, but never with a control character.
func quoted(source string) string {
	return strings.ReplaceAll(fmt.Sprintf("%q", source), `\\`, `\`)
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
	l.remembered += len(r.Agent) + entryOverhead
	if l.remembered > maxRemembered {
		clear(l.agents)
		l.remembered = 0
	}
	l.agents[r.Agent] = rule
	return rule
}
