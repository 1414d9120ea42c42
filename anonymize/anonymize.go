// Package anonymize turns requests into pseudonymous events. It is the last
// place that sees an address, a login name or a session cookie.
package anonymize

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/redact"
)

// Request is a request as the log has it. It holds personal data, and must never
// be stored or sent. Its byte slices are not kept.
type Request struct {
	// Line is the log line without its line end or envelope: the request's identity.
	Line []byte
	Time int64 // Unix seconds
	Link *event.Link
	// Address is the client. Where the log has a host name or a masked address,
	// Address is the zero value and Opaque holds that text.
	Address netip.Addr
	Opaque  []byte
	Login   []byte // empty if not logged, or logged as "-"; so are Session and Agent
	Session []byte
	Agent   []byte // with the log's escapes undone
	NoAgent bool   // the log format has no agent field
	// Referrer is already cleaned, and passed on as it is.
	Referrer string
	Bytes    int64
	Status   uint16
	// Redirected and Implied are passed on as they are; see event.Event.
	Redirected, Implied bool
	// Protocol is the HTTP version as logged, such as "HTTP/1.1", or empty.
	Protocol []byte
	// Source is passed on as it is.
	Source event.Source
	// Country and Class are what a platform's own record says of the client, if anything.
	// The country beats the one that is looked up, and of two classes the stricter holds.
	Country []byte
	Class   event.Class
}

// Options set up an Anonymizer. All but Key and Zone may be left out.
type Options struct {
	Key       *Key
	Zone      *time.Location
	Countries *Countries
	Classes   Classes
	// StampClasses writes every class into the events. Without it only those are
	// written that Key.Classifier cannot find again, so that a class can be taken back.
	StampClasses bool
	// FirstName returns what a repository was called before any renaming. IDs are made
	// from that name, so a line keeps its ID. If it is nil, nothing was renamed.
	FirstName func(repository string) string
	// Locator gives the kind of network, and the country unless Countries is set.
	Locator Locator
}

// Locator looks addresses up in databases that may be replaced while it is in use.
// It must be safe for concurrent use.
type Locator interface {
	// Locate returns the fields of an event.Requester that follow from its address.
	Locate(netip.Addr) (country string, kind event.NetworkKind, operator string)
	// Edition returns a number that changes whenever Locate's answers may, and a text that
	// changes only when a kind of database comes or goes. It is called for every event.
	Edition() (number int, kinds string)
}

// A visitor's lines lie close together, so a small cache of requesters is enough, and
// it is fastest while it fits into the processor's cache.
const (
	keptRequesters = 2048
	maxKeptKey     = 1 << 10 // bytes that identify a requester; longer ones are not kept
	maxKeptAgents  = 4 << 20 // bytes
)

// Anonymizer makes events. Each goroutine needs its own.
type Anonymizer struct {
	options  Options
	stamped  Classes
	calendar event.Calendar
	hashers  map[event.Month]*hasher
	month    event.Month
	hasher   *hasher

	requesters [keptRequesters]cachedRequester // by a hash of their keys
	edition    int                             // of the Locator, when the requesters were made
	seed       maphash.Seed
	agents     map[string]knownAgent
	cached     int
	assets     map[[2]string]*event.Link
	scratch    []byte
}

// cachedRequester is a requester, with the last asset event that it made.
type cachedRequester struct {
	key       []byte
	requester *event.Requester
	assetID   event.ID
	assetDay  event.Day
	assetLink *event.Link
}

// New returns an Anonymizer.
func New(options Options) *Anonymizer {
	a := &Anonymizer{
		options:  options,
		stamped:  options.Classes,
		calendar: event.NewCalendar(options.Zone),
		hashers:  map[event.Month]*hasher{},
		seed:     maphash.MakeSeed(),
		agents:   map[string]knownAgent{},
		assets:   map[[2]string]*event.Link{},
	}
	if options.FirstName == nil {
		a.options.FirstName = func(repository string) string { return repository }
	}
	if !options.StampClasses {
		a.stamped = options.Classes.tooWide()
	}
	return a
}

// useMonthOf switches to the key of the month in which a time lies.
func (a *Anonymizer) useMonthOf(time int64) error {
	if month := a.calendar.Month(time); month != a.month {
		if a.hashers[month] == nil {
			h, err := a.options.Key.hasher(month)
			if err != nil {
				return err
			}
			a.hashers[month] = h
		}
		a.month = month
		a.hasher = a.hashers[month]
	}
	return nil
}

// Event pseudonymizes a request. All assets of one visitor and day give the same
// event. The only error is ErrSealed.
func (a *Anonymizer) Event(r *Request) (event.Event, error) {
	if err := a.useMonthOf(r.Time); err != nil {
		return event.Event{}, err
	}
	k := a.requester(r)
	requester := k.requester
	if r.Link.Kind == event.Asset {
		day := a.calendar.Day(r.Time)
		if l := k.assetLink; l == nil || k.assetDay != day || l.Repository != r.Link.Repository || l.Site != r.Link.Site {
			a.scratch = binary.BigEndian.AppendUint32(a.scratch, uint32(day))
			k.assetID = a.hasher.sum(forAsset, a.options.FirstName(r.Link.Repository), a.scratch)
			k.assetDay = day
			k.assetLink = a.assetLink(r.Link)
		}
		return event.Event{ID: k.assetID, Time: a.calendar.Start(day), Link: k.assetLink, Requester: requester}, nil
	}
	return event.Event{
		ID:         a.hasher.sum(forLine, a.options.FirstName(r.Link.Repository), r.Line),
		Time:       r.Time,
		Link:       r.Link,
		Requester:  requester,
		Referrer:   r.Referrer,
		Bytes:      r.Bytes,
		Redirected: r.Redirected,
		Implied:    r.Implied,
		HTTP:       httpVersion(r.Protocol),
		Status:     r.Status,
		Source:     r.Source,
	}, nil
}

// Name returns the name that a line's event has in a repository, unless it is an asset.
// It needs only the request's line and time, and its client for the network. The only error is ErrSealed.
func (a *Anonymizer) Name(repository string, r *Request) (event.Name, error) {
	if err := a.useMonthOf(r.Time); err != nil {
		return event.Name{}, err
	}
	name := event.Name{Repository: repository, ID: a.hasher.sum(forLine, a.options.FirstName(repository), r.Line), Time: r.Time}
	if r.Address.IsValid() || len(r.Opaque) > 0 {
		name.Network = a.requester(r).requester.Network
	}
	return name, nil
}

// assetLink returns a link without a path, because which asset came first depends on the order of the lines.
func (a *Anonymizer) assetLink(l *event.Link) *event.Link {
	key := [2]string{l.Repository, l.Site}
	if a.assets[key] == nil {
		a.assets[key] = &event.Link{Repository: l.Repository, Site: l.Site, Kind: event.Asset}
	}
	return a.assets[key]
}

// requester pseudonymizes who made a request. It leaves in a.scratch the bytes
// that identify the requester in this month.
func (a *Anonymizer) requester(r *Request) *cachedRequester {
	a.followLocator()
	address := r.Address.Unmap().WithZone("")
	raw := address.As16()
	key := binary.BigEndian.AppendUint32(a.scratch[:0], uint32(a.month))
	key = append(key, raw[:]...)
	for _, field := range [...][]byte{r.Opaque, r.Login, r.Session, r.Agent} {
		key = append(binary.AppendUvarint(key, uint64(len(field))), field...)
	}
	if r.NoAgent {
		key = append(key, 1)
	}
	if len(r.Country) > 0 || r.Class != event.Unclassed {
		key = append(key, 0, byte(r.Class))
		key = append(key, r.Country...)
	}
	a.scratch = key
	k := &a.requesters[maphash.Bytes(a.seed, key)%keptRequesters]
	if bytes.Equal(k.key, key) {
		return k
	}

	h := a.hasher
	requester := &event.Requester{
		Session: h.optional(forSession, r.Session),
		Login:   h.optional(forLogin, r.Login),
		Agent:   a.agent(r.Agent, address),
		NoAgent: r.NoAgent,
	}
	if address.IsValid() {
		requester.Address = h.address(address)
		requester.Network = h.network(address)
		a.locate(requester, address)
		requester.Class = a.stamped.of(address)
	} else {
		name := strings.ToLower(string(r.Opaque))
		requester.Address = h.sum(forOpaque, name, nil)
		requester.Network = h.sum(forNetwork, name, nil)
	}
	if len(r.Country) > 0 {
		requester.Country = string(r.Country)
	}
	requester.Class = stricter(requester.Class, r.Class)
	*k = cachedRequester{key: k.key[:0], requester: requester}
	if len(key) <= maxKeptKey {
		k.key = append(k.key, key...)
	}
	return k
}

// followLocator forgets the requesters that were made with earlier databases.
func (a *Anonymizer) followLocator() {
	if a.options.Locator == nil {
		return
	}
	edition, _ := a.options.Locator.Edition()
	if edition != a.edition {
		a.edition = edition
		clear(a.requesters[:])
	}
}

func (a *Anonymizer) locate(r *event.Requester, address netip.Addr) {
	if a.options.Locator != nil {
		r.Country, r.NetworkKind, r.Operator = a.options.Locator.Locate(address)
	}
	if a.options.Countries != nil {
		r.Country = a.options.Countries.of(address)
	}
}

// knownAgent is an agent as valid text, in memory that its requesters share.
type knownAgent struct {
	text string
	// redacted is the text without tokens.
	redacted string
	// versions are the version numbers in it that look like addresses.
	versions []netip.Addr
	// hasAddress is set if it holds a real address, whose pseudonym changes with the month.
	hasAddress bool
}

// agent returns what may be stored of a user agent.
func (a *Anonymizer) agent(logged []byte, client netip.Addr) string {
	agent, ok := a.agents[string(logged)]
	if !ok {
		raw := string(logged)
		agent.text = asText(raw)
		agent.redacted = redact.Agent(agent.text)
		agent.hasAddress = a.hasher.withoutAddresses(agent.text, func(version netip.Addr) bool {
			agent.versions = append(agent.versions, version)
			return false
		}) != agent.text
		a.cached += 100 + len(raw) + 24*len(agent.versions)
		if a.cached > maxKeptAgents {
			clear(a.agents)
			a.cached = 0
		}
		a.agents[raw] = agent
	}
	if !agent.hasAddress && !slices.Contains(agent.versions, client) {
		return agent.redacted
	}
	return redact.Agent(a.hasher.withoutAddresses(agent.text, isAddressOf(client)))
}

// isAddressOf returns a test for a version number that is in truth the client's address.
func isAddressOf(client netip.Addr) func(netip.Addr) bool {
	return func(version netip.Addr) bool {
		return version == client && (!client.Is4() || client.As4()[3] != 0)
	}
}
