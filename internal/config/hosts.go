package config

import (
	"errors"
	"net/url"
	"strings"
)

// parseHostName takes a host, with or without a port, or the URL of a site.
func parseHostName(s string) (string, error) {
	if !strings.Contains(s, "://") {
		s = "https://" + s
	}
	u, err := url.Parse(s)
	if err != nil || u.Hostname() == "" || u.User != nil || strings.ContainsAny(u.Host, "*,;") || strings.Trim(u.Path, "/") != "" {
		return "", errors.New(`this is not one host's name; write each in full and without a path, as in ["old.example.org", "api.example.org"]`)
	}
	return u.Host, nil
}
