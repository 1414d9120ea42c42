package config

import (
	"time"

	"github.com/footfall-stats/footfall/internal/handback"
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
	_, err := handback.NewClient(s)
	return s, err
}
