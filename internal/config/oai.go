package config

import "github.com/footfall-stats/footfall/internal/oaiclient"

// parseOAIURL checks a URL that may hold a login. Its error does not quote it.
func parseOAIURL(s string) (string, error) {
	_, err := oaiclient.New(s)
	return s, err
}
