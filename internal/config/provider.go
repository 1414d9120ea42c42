package config

import (
	"net/url"
	"time"

	"github.com/footfall-stats/footfall/internal/httpclient"
)

// Provider says where a repository fetches the counts of all copies.
type Provider struct {
	URL  string // empty for none; it may hold a password
	Name string // empty: what the provider calls itself
	// Interval is the time between fetches: 0 unless set, negative for none.
	Interval time.Duration
}

// parseProviderURL checks a URL that may hold a login. Its error does not quote it.
func parseProviderURL(s string) (string, error) {
	_, err := ParseProviderURL(s)
	return s, err
}

// ParseProviderURL reads a provider's address. Its error does not quote it.
func ParseProviderURL(address string) (*url.URL, error) {
	u, ok := httpclient.ParseURL(address)
	if !ok {
		return nil, httpclient.URLError{Example: "https://provider.example"}
	}
	return u, nil
}
