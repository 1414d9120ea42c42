package platform

import (
	"cmp"
	"strings"
)

// Request holds the fields of a log line that decide what was asked for.
type Request struct {
	Method   []byte
	Host     []byte // empty if the log has none
	Target   []byte
	Referrer []byte // empty if none was sent or logged
}

// A request is a Request while rules are tried on it.
type request struct {
	location
	method     string
	loggedHost string
	referrer   string
	// usedReferrer is set once a rule has looked at the referrer. Until then the
	// result holds for the same URL with any referrer.
	usedReferrer bool
}

// An origin says where a referrer lies. A rule allows a set of origins.
type origin uint8

const (
	fromNowhere   origin = 1 << iota // There is no referrer.
	fromSite                         // It is on the repository's own site.
	fromElsewhere                    // It is on another site.
)

var origins = map[string]origin{"nowhere": fromNowhere, "site": fromSite, "elsewhere": fromElsewhere}

// A referrer is a request's referrer as one repository sees it.
type referrer struct {
	location
	origin origin
	// assumed is set if neither the settings nor the line name the site, so that the
	// referrer is taken to be on it for want of better knowledge.
	assumed bool
}

// referrerOf places a request's referrer. The site is the host of the base URL. Without
// one it is the logged host and its neighbours, since an API often has a host of its own.
func (s *site) referrerOf(r *request) referrer {
	r.usedReferrer = true
	loc, ok := parseLocation(r.referrer)
	if !ok || loc.host == "" {
		return referrer{origin: fromNowhere}
	}
	found := referrer{location: loc, origin: fromElsewhere}
	logged := SiteName(cmp.Or(r.loggedHost, r.host))
	switch {
	case s.host != "":
		if s.owns(loc.host) || sameHost(loc.host, logged) {
			found.origin = fromSite
		}
	case strings.Contains(logged, "."):
		if neighbours(loc.host, logged) {
			found.origin = fromSite
		}
	case loc.path == "/":
		// Browsers tell another site only the host, so a bare host may well be another's.
		found.origin = fromSite | fromElsewhere
		found.assumed = true
	default:
		found.origin = fromSite
		found.assumed = true
	}
	return found
}

func sameHost(a, b string) bool {
	return strings.TrimPrefix(a, "www.") == strings.TrimPrefix(b, "www.")
}

// neighbours reports whether two hosts are the same, or differ only in a first label
// below one domain, as repo.example.org and api.example.org do.
func neighbours(a, b string) bool {
	_, aboveA, _ := strings.Cut(a, ".")
	_, aboveB, _ := strings.Cut(b, ".")
	return a == b || aboveA == b || a == aboveB || aboveA == aboveB && strings.Contains(aboveA, ".")
}
