package config

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// hostName fits a host as browsers send it, which is in ASCII.
var hostName = regexp.MustCompile(`^[a-z0-9_-]+(\.[a-z0-9_-]+)*$`)

// parseSite reads an entry of hide_referrers. It also takes the address of a site's home page.
func parseSite(s string) (string, error) {
	host := s
	if home, err := url.Parse(s); err == nil && home.Host != "" && strings.Trim(home.Path, "/") == "" {
		host = home.Hostname()
	}
	host = strings.Trim(strings.TrimPrefix(strings.ToLower(host), "*."), ".")
	if !hostName.MatchString(host) {
		return "", fmt.Errorf(`%q is not a site's name; write it like "example.org", with no path, and an international name in its xn-- form`, s)
	}
	return host, nil
}
