package receiver

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
	"github.com/footfall-stats/footfall/internal/text"
	"github.com/footfall-stats/footfall/openurl"
)

// A message has the limits of a log line.
const (
	firstYear = 1995
	maxAhead  = 24 * time.Hour

	reasonTooLong    = "longer than 64 KiB"
	reasonEarly      = "time before 1995"
	reasonAhead      = "time over a day ahead"
	reasonIdentifier = "rft.artnum is no identifier"
	reasonForeign    = "another repository's identifier"

	// eprintsNamespace is in the identifiers of an EPrints whose archive_id was never set.
	eprintsNamespace = "generic.eprints.org"
)

// messageReader turns the tracker's messages into events. It is safe for concurrent use.
type messageReader struct {
	options   ingest.Options
	firstName func(string) string

	mu         sync.Mutex
	anonymizer *anonymize.Anonymizer
	sites      map[string]platform.Repository // by first name; only a sender with a secret adds one
}

func newMessageReader(o ingest.Options, firstName func(string) string) *messageReader {
	return &messageReader{options: o, firstName: firstName, anonymizer: anonymize.New(o.Anonymize), sites: map[string]platform.Repository{}}
}

// site returns how a repository's URLs are read. It need not be set up.
func (m *messageReader) site(firstName string) (platform.Repository, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if site, ok := m.sites[firstName]; ok {
		return site, nil
	}
	o := m.options
	o.Repository = firstName
	for _, r := range o.Repositories {
		if m.firstName(r.Name) == firstName {
			o.Repository = r.Name
		}
	}
	sites, err := o.Sites()
	if err != nil {
		return platform.Repository{}, err
	}
	m.sites[firstName] = sites[0]
	return sites[0], nil
}

// event reads a message's query. If the message belongs to another site, foreign is that site's name.
func (m *messageReader) event(site platform.Repository, query string) (_ event.Event, _ ingest.Outcome, foreign string) {
	t, outcome := readMessage(query)
	if outcome.Reason != "" {
		return event.Event{}, outcome, ""
	}
	namespace, id := splitIdentifier(t.Document)
	switch {
	case !isDocumentID(id):
		return event.Event{}, unreadable(reasonIdentifier), ""
	case len(id) > maxDocument:
		return event.Event{}, unreadable(reasonLongID), ""
	case namespace != eprintsNamespace && m.isForeign(site, namespace):
		return event.Event{}, ingest.Outcome{Reason: reasonForeign}, platform.SiteName(namespace)
	case m.isForeign(site, t.Site):
		return event.Event{}, ingest.Outcome{Reason: string(platform.OtherSite)}, platform.SiteName(t.Site)
	}
	link, reason := linkOf(site, &t, id)
	if link == nil {
		return event.Event{}, ingest.Outcome{Reason: reason}, ""
	}
	request := requestOf(site, &t, id, link)
	m.mu.Lock()
	defer m.mu.Unlock()
	e, err := m.anonymizer.Event(request)
	if err != nil {
		return event.Event{}, ingest.Outcome{Reason: ingest.ReasonSealed}, ""
	}
	e.Source = event.FromTracker
	return e, ingest.Outcome{}, ""
}

func unreadable(reason string) ingest.Outcome {
	return ingest.Outcome{Reason: reason, Unreadable: true}
}

func readMessage(query string) (openurl.Tracked, ingest.Outcome) {
	if len(query) > logfile.MaxLine {
		return openurl.Tracked{}, unreadable(reasonTooLong)
	}
	t, err := openurl.ReadTracked(query)
	switch {
	case err != nil:
		return t, unreadable(err.Error())
	case t.Time.Year() < firstYear:
		return t, unreadable(reasonEarly)
	case time.Until(t.Time) > maxAhead:
		return t, unreadable(reasonAhead)
	}
	return t, ingest.Outcome{}
}

func requestOf(site platform.Repository, t *openurl.Tracked, id string, link *event.Link) *anonymize.Request {
	r := &anonymize.Request{Time: t.Time.Unix(), Link: link, Status: http.StatusOK}
	r.Address, r.Opaque = (&logformat.Record{Peer: []byte(t.Client)}).Client(nil)
	if t.Agent != "-" {
		r.Agent = text.Repair([]byte(t.Agent))
	}
	// The identity leaves out the URL, since EPrints replays without it. No log line holds a line end, so none can equal it.
	r.Line = fmt.Appendf(nil, "tracker\n%s %d %s %q %q %q", t.Time.Format(time.RFC3339Nano), t.Kind, r.Address, r.Opaque, r.Agent, id)
	r.Referrer = platform.NewMatcher([]platform.Repository{site}).Referrer(0, []byte(t.Referrer))
	_, host, _ := strings.Cut(r.Referrer, "://")
	if len(r.Opaque) > 0 && strings.EqualFold(host, string(r.Opaque)) {
		r.Referrer = "" // It names the client's own machine, which must not be stored.
	}
	return r
}

// isForeign reports whether a host is known not to be the repository's: its base URL
// names another, or it has none and the host is that of a repository that has.
// A name without a domain says nothing.
func (m *messageReader) isForeign(site platform.Repository, host string) bool {
	host = platform.SiteName(host)
	switch {
	case !strings.Contains(host, "."):
		return false
	case site.BaseURL != nil:
		return !isOneOf(host, site.BaseURL, site.Hosts)
	}
	return slices.ContainsFunc(m.options.Repositories, func(r ingest.Repository) bool {
		return r.BaseURL != nil && isOneOf(host, r.BaseURL, r.Hosts)
	})
}

// isOneOf disregards "www.", which DSpace cuts off.
func isOneOf(host string, base *url.URL, others []string) bool {
	isSame := func(name string) bool {
		return strings.TrimPrefix(cmp.Or(platform.SiteName(name), name), "www.") == strings.TrimPrefix(host, "www.")
	}
	return isSame(base.Host) || slices.ContainsFunc(others, isSame)
}
