// Package event defines the pseudonymous request that every stage after
// pseudonymization shares. No type here can hold a client address.
package event

// Kind says what a request asked for. The numbers are stored and sent; they
// never change.
type Kind uint8

// The kinds of event.
const (
	View      Kind = 1 // a document's landing page
	Download  Kind = 2 // one of a document's full-text files
	Pixel     Kind = 3 // the tracking pixel on a landing page
	RobotsTxt Kind = 4 // /robots.txt
	Asset     Kind = 5 // a style sheet, script, image or icon; one event a visitor and day
	Challenge Kind = 6 // a bot wall's own path, which shows that the visitor has just been challenged
	LoginPage Kind = 7 // the login page that a request for a restricted file was redirected to
)

var kindNames = [...]string{View: "view", Download: "download", Pixel: "pixel", RobotsTxt: "robots.txt", Asset: "asset", Challenge: "challenge", LoginPage: "login"}

func (k Kind) String() string { return nameOf(kindNames[:], int(k)) }

// OfDocument reports whether events of this kind name a document.
func (k Kind) OfDocument() bool { return k == View || k == Download || k == Pixel }

// Class is the operator's class for an address. The numbers never change.
type Class uint8

// The classes of OA-Statistik.
const (
	Unclassed      Class = 0
	Internal       Class = 1 // the operator's own machines; never counted
	Administrative Class = 2 // staff at work on the repository; never counted
	Institutional  Class = 3 // readers within the institution; counted
)

var classNames = [...]string{Internal: "internal", Administrative: "administrative", Institutional: "institutional"}

// String is empty for Unclassed.
func (c Class) String() string { return nameOf(classNames[:], int(c)) }

func nameOf(names []string, i int) string {
	if i >= len(names) {
		return ""
	}
	return names[i]
}

// Source says how a request became known. The numbers never change.
type Source uint8

// The kinds of source.
const (
	FromLog      Source = 0 // a web server's access log
	FromTracker  Source = 1 // a request that the platform sent to the tracker
	FromPlatform Source = 2 // the platform's own usage records
)

// HTTPVersion is the protocol of a request, or 0 if that is unknown. The numbers never change.
type HTTPVersion uint8

// The versions of HTTP.
const (
	HTTP10 HTTPVersion = 1 // 1.0 or older
	HTTP11 HTTPVersion = 2
	HTTP2  HTTPVersion = 3
	HTTP3  HTTPVersion = 4
)

// NetworkKind says who runs a network, or is 0 if that is unknown. The numbers never change.
type NetworkKind uint8

// The kinds of network.
const (
	OrdinaryNetwork NetworkKind = 1
	HostingNetwork  NetworkKind = 2 // a hosting company's or a cloud's
)

// ID is a keyed hash of the repository and the log line, so the same line has
// the same ID by every route.
type ID [16]byte

// Pseudonym stands for an address, network, session or login during one month.
// The zero value means that none was logged.
type Pseudonym [16]byte

// IsZero reports whether no value was logged.
func (p Pseudonym) IsZero() bool { return p == Pseudonym{} }

// Link is what a URL names. Many events share one Link, so it is never changed
// once an event points to it.
type Link struct {
	Repository string
	// Site names the web site where several repositories share one, so that a
	// fetch of its robots.txt or assets bears on all of them. It is empty for a
	// repository that has its site to itself.
	Site     string
	Kind     Kind
	Document string // the repository's own id; empty unless Kind.OfDocument
	File     string // tells a document's files apart, whichever URL form reached them
	// Path is the cleaned, percent-encoded path. It keeps no query parameter but
	// those that name the document or the file.
	Path      string
	MediaType string
}

// Requester is who asked, in pseudonyms. Like a Link it is shared and never changed.
type Requester struct {
	Address Pseudonym
	Network Pseudonym // the address's /24 or /48
	Session Pseudonym
	Login   Pseudonym
	Agent   string // empty if logged as empty or "-"
	// NoAgent is set where the log format has no agent field, which unlike an
	// empty agent says nothing about the requester.
	NoAgent     bool
	Country     string // ISO 3166-1 alpha-2 in upper case, or empty
	Class       Class
	NetworkKind NetworkKind
	Operator    string // the company that runs a HostingNetwork; empty for any other
}

// Event is one request. Link and Requester are never nil.
type Event struct {
	ID        ID
	Time      int64 // Unix seconds; for an Asset, the start of its day
	Link      *Link
	Requester *Requester
	Referrer  string // scheme and host, and on the repository's own site the document or kind of page
	Bytes     int64
	Status    uint16
	// Redirected is set if the answer was a redirect that the platform uses to deliver.
	// Status is 200 then, and Bytes is the size of the redirect, not of the file.
	Redirected bool
	// Implied is set for a view that is known by a request which the landing page makes.
	// If the visitor has just requested that page itself, the two are one view.
	Implied bool
	Source  Source
	HTTP    HTTPVersion
}

// Visitor identifies one reader or robot within a network and month.
type Visitor struct {
	Pseudonym Pseudonym
	Agent     string
}

// Visitor returns the login if one was logged, else the session, else the
// address with the agent.
func (r *Requester) Visitor() Visitor {
	switch {
	case !r.Login.IsZero():
		return Visitor{Pseudonym: r.Login}
	case !r.Session.IsZero():
		return Visitor{Pseudonym: r.Session}
	}
	return Visitor{Pseudonym: r.Address, Agent: r.Agent}
}

// Unresolved starts the Document of a link whose URL names no document, only
// something that the catalog can trace to one: "unresolved:bitstream:1234".
const Unresolved = "unresolved:"
