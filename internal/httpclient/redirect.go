package httpclient

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

const maxRedirects = 10

// Redirects says which redirects a client follows. Its secrets never go along to another host.
type Redirects int

// The kinds of redirect to follow.
const (
	Anywhere  Redirects = iota
	KeepHTTPS           // to any host, but not from https to http
	SameHost            // to the same host and port, and not from https to http
)

// RedirectError says why a redirect was not followed.
type RedirectError string

func (e RedirectError) Error() string { return string(e) }

func (c *Client) redirect(next *http.Request, via []*http.Request) error {
	switch {
	case len(via) > maxRedirects:
		return RedirectError(fmt.Sprintf("the server redirects more than %d times; check the URL", maxRedirects))
	case c.Redirects == SameHost && !c.isHome(next.URL):
		return RedirectError(fmt.Sprintf("it redirects to %s://%s", next.URL.Scheme, next.URL.Host))
	case c.Redirects == KeepHTTPS && c.home.Scheme == "https" && next.URL.Scheme != "https":
		return RedirectError("a redirect leaves https")
	}
	next.Header.Del("Referer") // it would show the query
	if !c.isHome(next.URL) {
		c.removeTokens(next.URL)
	}
	c.authorize(next)
	return nil
}

// isHome reports whether a URL may be sent the client's secrets. It is stricter
// than net/http, which trusts subdomains and other ports.
func (c *Client) isHome(u *url.URL) bool {
	return strings.EqualFold(u.Host, c.home.Host) && (u.Scheme == c.home.Scheme || u.Scheme == "https")
}

func (c *Client) authorize(r *http.Request) {
	r.Header.Del("Authorization")
	if c.login != nil && c.isHome(r.URL) {
		password, _ := c.login.Password()
		r.SetBasicAuth(c.login.Username(), password)
	}
}

// removeTokens takes the client's tokens out of a redirect's target, since a server
// that moves a request often copies its query. A token that the server made stays.
func (c *Client) removeTokens(target *url.URL) {
	query := target.Query()
	for name, tokens := range c.tokens {
		for _, token := range tokens {
			if strings.Contains(strings.Join(query[name], " "), token) {
				query.Del(name)
				target.RawQuery = query.Encode()
			}
		}
	}
}
