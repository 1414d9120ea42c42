package counting

import (
	"context"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/catalog"
)

// Reading is what the lists and the catalog say of one event, whatever else happened.
type Reading struct {
	// Resolved is zero unless the event's kind names a document.
	catalog.Resolved
	Class  event.Class
	Listed filter.Rule
	// Exempt is set for an agent or network that the operator allows. No behaviour rule applies to it.
	Exempt bool
	// UntrustedLogin is set if the event has a login, and its repository has no trust_logins.
	UntrustedLogin bool
}

// The parts of a label, from the lowest bit up: whether the requester is a listed robot,
// two bits for its class, and the catalog's label. An untrusted login flips the highest bit.
// A request from a source that is not the preferred one flips one of the next two. So its
// first verdict always renews its record, whatever the feed had made of it until then.
const (
	labelUntrusted    = 1 << 31
	labelOutranked    = 1 << 30
	labelFallback     = 1 << 29
	labelFlips        = labelUntrusted | labelOutranked | labelFallback
	labelListed       = 1
	labelClassShift   = 1
	labelCatalogShift = 3
)

// label sums up what the feed says about an event; see store.Judged.Label. It is 0 for
// an unlisted reader's request that the catalog says nothing about.
func (r *Reading) label() uint32 {
	label := r.Label<<labelCatalogShift | uint32(r.Class)<<labelClassShift
	if r.Listed.Listed() {
		label |= labelListed
	}
	if r.UntrustedLogin {
		label ^= labelUntrusted
	}
	return label
}

// inCatalog reports whether a label is that of a request which the catalog knows.
func inCatalog(label uint32) bool { return (label&^labelFlips)>>labelCatalogShift != 0 }

func (r *Reading) html() bool {
	return strings.HasPrefix(r.MediaType, "text/html") || r.MediaType == "application/xhtml+xml"
}

// Reader reads one month's events. Each goroutine needs its own.
type Reader struct {
	rules     *Rules
	catalog   *catalog.Catalog
	networks  networks
	requester *event.Requester // the last one, with its class and rule
	class     event.Class
	listed    filter.Rule
	exempt    bool
	agents    map[string]filter.Rule // made at the first use, so an unused Reader may be copied
}

// Reader returns a reader for a month.
func (r *Rules) Reader(ctx context.Context, month event.Month) (Reader, error) {
	return r.newReader(ctx, month, r.catalog.Load)
}

// SpotReader is Reader for a few events. It reads only the catalogs of their repositories.
func (r *Rules) SpotReader(ctx context.Context, month event.Month) (Reader, error) {
	return r.newReader(ctx, month, r.catalog.Open)
}

func (r *Rules) newReader(ctx context.Context, month event.Month, load func(context.Context) (*catalog.Catalog, error)) (reader Reader, err error) {
	reader.rules = r
	reader.catalog, err = load(ctx)
	if err == nil {
		reader.networks, err = r.networksOf(month)
	}
	return reader, err
}

func (r *Reader) lookUp(requester *event.Requester) {
	r.requester, r.class = requester, r.networks.classifier.Class(requester)
	r.listed = r.byLists(requester)
	blocked, allowed := r.networks.listing(requester)
	if blocked && r.listed == filter.NotRobot {
		r.listed = filter.BlockedNetwork
	}
	r.exempt = r.listed == filter.NotRobot && (allowed || len(r.rules.settings.RobotLists.AllowAgents) > 0 && !requester.NoAgent && r.rules.lists.Allowed(requester.Agent))
}

// These bound a reader's own memory of agents, which spares it the lists' lock.
const (
	keptAgents   = 1 << 13
	maxKeptAgent = 512 // bytes
)

func (r *Reader) byLists(requester *event.Requester) filter.Rule {
	if r.class != event.Unclassed || requester.NoAgent || len(requester.Agent) > maxKeptAgent {
		return r.rules.lists.Requester(requester, r.class)
	}
	rule, known := r.agents[requester.Agent]
	if !known {
		if r.agents == nil || len(r.agents) >= keptAgents {
			r.agents = map[string]filter.Rule{}
		}
		rule = r.rules.lists.Requester(requester, r.class)
		r.agents[requester.Agent] = rule
	}
	return rule
}

// Read applies the lists and the catalog to an event.
func (r *Reader) Read(e *event.Event) Reading {
	if e.Requester != r.requester {
		r.lookUp(e.Requester)
	}
	reading := Reading{Class: r.class, Listed: r.listed, Exempt: r.exempt, UntrustedLogin: r.rules.untrustedLogin(e)}
	if e.Link.Kind.OfDocument() {
		reading.Resolved = r.catalog.Resolve(e.Link)
	}
	return reading
}
