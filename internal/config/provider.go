package config

import (
	"errors"
	"net/url"
	"strings"
	"time"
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

var errProviderURL = errors.New(`not an http or https URL; write it like "https://provider.example", and a password's special characters as %XX`)

// ParseProviderURL reads a provider's address. Its error does not quote it.
func ParseProviderURL(address string) (*url.URL, error) {
	u, err := url.Parse(strings.TrimSpace(address))
	// Without a login, an @ means that a password's / ? or # has ended the host early.
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
		return nil, errProviderURL
	}
	return u, nil
}
