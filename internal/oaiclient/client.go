// Package oaiclient harvests OAI-PMH 2.0, whatever the metadata. It holds one
// record at a time, and its errors never show a URL's login or query.
package oaiclient

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/gzhttp"
)

// ErrURL marks an address that cannot be harvested.
var ErrURL = errors.New(`not an http or https URL; write it like "https://repository.example/oai/request", and a password's special characters as %XX`)

// Client asks one server. Set its fields before the first request; it is then
// safe for concurrent use.
type Client struct {
	// Idle is how long the server may be silent, before or within an answer.
	Idle time.Duration
	// Pause is the first pause after a failure. Each further one is twice as long.
	Pause time.Duration
	// Waiting, if set, is told of each pause and its cause.
	Waiting func(cause error, pause time.Duration)

	base        url.URL    // without login and query
	query       url.Values // what the server needs besides the protocol's arguments
	set, prefix string
	login       *url.Userinfo
	http        *http.Client
}

// New takes a base URL, or any request to it. A login in it is sent as Basic
// authentication, and a set in it limits the lists of records.
func New(address string) (*Client, error) {
	u, err := url.Parse(strings.TrimSpace(address))
	// An @ behind the host means that a password's / ? or # has ended the host early.
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" ||
		strings.Contains(u.Path+u.Fragment, "@") || u.Path == "" && strings.Contains(u.RawQuery, "@") {
		return nil, ErrURL
	}
	c := &Client{
		Idle: 2 * time.Minute, Pause: 500 * time.Millisecond,
		base:  url.URL{Scheme: u.Scheme, Host: strings.ToLower(u.Host), Path: u.Path, RawPath: u.RawPath},
		query: u.Query(), set: u.Query().Get("set"), prefix: u.Query().Get("metadataPrefix"), login: u.User,
	}
	for _, argument := range []string{"verb", "metadataPrefix", "identifier", "from", "until", "set", "resumptionToken"} {
		c.query.Del(argument)
	}
	c.http = &http.Client{CheckRedirect: c.redirect, Transport: gzhttp.Transport(http.DefaultTransport)}
	return c, nil
}

// URL returns the base URL without login and query, which is safe to show.
func (c *Client) URL() *url.URL {
	u := c.base
	return &u
}

func (c *Client) String() string { return c.base.String() }

// Asked returns the format and the set that the URL named, if any.
func (c *Client) Asked() (prefix, set string) { return c.prefix, c.set }

// Key names what the client harvests, for keeping a State. It holds no secret,
// and stays the same when the login changes.
func (c *Client) Key() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %s %s", strings.TrimRight(c.String(), "/"), c.query.Encode(), c.set))
	return fmt.Sprintf("%x", sum[:8])
}

const maxRedirects = 10

var errRedirects = fmt.Errorf("the server redirects more than %d times; check the URL", maxRedirects)

func (c *Client) redirect(next *http.Request, via []*http.Request) error {
	if len(via) > maxRedirects {
		return errRedirects
	}
	next.Header.Del("Referer") // it would show the query
	if !c.isHome(next.URL) && slices.ContainsFunc(slices.Collect(maps.Keys(next.URL.Query())), c.isToken) {
		// A server that moves a request often copies its query, token and all.
		query := next.URL.Query()
		maps.DeleteFunc(query, func(name string, _ []string) bool { return c.isToken(name) })
		next.URL.RawQuery = query.Encode()
	}
	c.authorize(next)
	return nil
}

// isHome is stricter than net/http, which trusts subdomains and other ports.
func (c *Client) isHome(u *url.URL) bool {
	return strings.EqualFold(u.Host, c.base.Host) && (u.Scheme == c.base.Scheme || u.Scheme == "https")
}

func (c *Client) authorize(r *http.Request) {
	r.Header.Del("Authorization")
	if c.login != nil && c.isHome(r.URL) {
		password, _ := c.login.Password()
		r.SetBasicAuth(c.login.Username(), password)
	}
}

// hidden is an error whose text has lost the secrets that a server echoed.
type hidden struct {
	error
	text string
}

func (h hidden) Error() string { return h.text }
func (h hidden) Unwrap() error { return h.error }

// failure names the place of an error.
func (c *Client) failure(place string, err error) error {
	return hidden{err, place + ": " + c.hide(err.Error())}
}

// A value in the query is taken for a token by its name or its length.
const shortestToken = 8

var tokenName = regexp.MustCompile(`(?i)token|key|secret|pass|auth|sig`)

func (c *Client) isToken(name string) bool {
	return c.query.Get(name) != "" && (len(c.query.Get(name)) >= shortestToken || tokenName.MatchString(name))
}

// hide takes the URL's secrets out of a text that the server may have echoed them in.
func (c *Client) hide(text string) string {
	password, _ := c.login.Password()
	secrets := []string{password}
	if c.login != nil {
		secrets = append(secrets, base64.StdEncoding.EncodeToString([]byte(c.login.Username()+":"+password)))
	}
	if password == "" {
		secrets = append(secrets, c.login.Username())
	}
	for name, values := range c.query {
		if c.isToken(name) {
			secrets = append(secrets, values...)
		}
	}
	for _, secret := range secrets {
		if secret != "" {
			text = strings.NewReplacer(secret, "***", url.QueryEscape(secret), "***").Replace(text)
		}
	}
	return text
}
