package httpclient

import (
	"fmt"
	"net/url"
	"strings"
)

// URLError says that an address is no usable URL. It never quotes the address,
// which may hold a password.
type URLError struct {
	Example string // of a good address
}

func (e URLError) Error() string {
	return fmt.Sprintf("not an http or https URL; write it like %q, and a password's special characters as %%XX", e.Example)
}

// ParseURL reads the URL of a service, which may hold a login. It reports false for
// all but http and https, and for a login that has slipped behind the host.
func ParseURL(address string) (*url.URL, bool) {
	u, ok := parseWebURL(address)
	if !ok || hasStrayAt(u) {
		return nil, false
	}
	return u, true
}

// ParseFileURL is ParseURL for a file to download, whose path may hold an @ before
// a version. That is taken for a slipped login only if the host has a port.
func ParseFileURL(address string) (*url.URL, bool) {
	u, ok := parseWebURL(address)
	if !ok || u.Port() != "" && strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
		return nil, false
	}
	return u, true
}

func parseWebURL(address string) (*url.URL, bool) {
	u, err := url.Parse(strings.TrimSpace(address))
	return u, err == nil && u.Hostname() != "" && (u.Scheme == "http" || u.Scheme == "https")
}

// hasStrayAt reports whether a / ? or # in a password seems to have ended the host
// early. Behind the host, only a value in the query may hold an @.
func hasStrayAt(u *url.URL) bool {
	beforeValues, _, _ := strings.Cut(u.RawQuery, "=")
	if u.Path == "" {
		beforeValues = u.RawQuery
	}
	return strings.Contains(u.Path+beforeValues+u.Fragment, "@")
}

// Public returns a URL without its login, query and fragment, which is safe to show.
func Public(u *url.URL) *url.URL {
	return &url.URL{Scheme: u.Scheme, Host: strings.ToLower(u.Host), Path: u.Path, RawPath: u.RawPath}
}
