package config

import "github.com/footfall-stats/footfall/internal/oaiclient"

// parseOAIURL checks a URL that may hold a login. Its error does not quote it.
func parseOAIURL(s string) (string, error) {
	_, err := oaiclient.New(s)
	return s, err
}

// SameFeed reports whether a URL is the source's, whatever its login.
func (s Source) SameFeed(address string) bool {
	own, ownErr := oaiclient.New(s.URL)
	other, otherErr := oaiclient.New(address)
	return ownErr == nil && otherErr == nil && own.Key() == other.Key()
}
