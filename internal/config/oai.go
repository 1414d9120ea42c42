package config

import (
	"crypto/sha256"
	"fmt"
	"net/url"
	"strings"

	"github.com/footfall-stats/footfall/internal/httpclient"
)

// ErrOAIURL marks an address that cannot be harvested.
var ErrOAIURL error = httpclient.URLError{Example: "https://repository.example/oai/request"}

// OAIURL is the address of an OAI-PMH server, taken apart.
type OAIURL struct {
	// Base keeps the login, and what the query holds besides the protocol's arguments.
	Base *url.URL
	// Prefix and Set are the format and the set that the address named, if any.
	Prefix, Set string
}

// ParseOAIURL reads a base URL, or any request to it. Its error does not quote it.
func ParseOAIURL(address string) (OAIURL, error) {
	u, ok := httpclient.ParseURL(address)
	if !ok {
		return OAIURL{}, ErrOAIURL
	}
	query := u.Query()
	parsed := OAIURL{Base: u, Prefix: query.Get("metadataPrefix"), Set: query.Get("set")}
	for _, argument := range []string{"verb", "metadataPrefix", "identifier", "from", "until", "set", "resumptionToken"} {
		query.Del(argument)
	}
	u.RawQuery = query.Encode()
	return parsed, nil
}

// Key names the list at this address in the store's notes, so it must never change.
// It holds no secret, and stays the same when the login changes.
func (u OAIURL) Key() string {
	server := strings.TrimRight(httpclient.Public(u.Base).String(), "/")
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %s %s", server, u.Base.RawQuery, u.Set))
	return fmt.Sprintf("%x", sum[:8])
}

// parseOAIURL checks a setting, and keeps it as it was written.
func parseOAIURL(s string) (string, error) {
	_, err := ParseOAIURL(s)
	return s, err
}

// SameFeed reports whether a URL is the source's, whatever its login.
func (s Source) SameFeed(address string) bool {
	own, ownErr := ParseOAIURL(s.URL)
	other, otherErr := ParseOAIURL(address)
	return ownErr == nil && otherErr == nil && own.Key() == other.Key()
}
