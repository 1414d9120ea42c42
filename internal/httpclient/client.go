// Package httpclient is the one way in which Footfall asks other servers. It bounds
// the wait and the size of an answer, keeps a login with its host, and keeps secrets
// out of errors.
package httpclient

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/klauspost/compress/gzhttp"
)

// maxRefusalBytes bounds what is kept of the body of an answer other than 200.
const maxRefusalBytes = 64 << 10

var transport = gzhttp.Transport(http.DefaultTransport)

// Limit bounds the size of an answer, after unpacking.
type Limit struct {
	Bytes int64
	Err   error // what a longer answer fails with
}

// Client asks one server. Set its fields before the first request; it is then safe
// for concurrent use. A request's context bounds its whole time.
type Client struct {
	// Idle is how long the server may be silent, before or within an answer.
	Idle      time.Duration
	Limit     Limit
	Redirects Redirects
	UserAgent string

	home   *url.URL // without login and query
	login  *url.Userinfo
	tokens url.Values
}

// New returns a client for the server of a URL. The URL's login is sent to that
// server as Basic authentication. The login and any token in the query are secrets.
func New(u *url.URL, limit Limit) *Client {
	return &Client{
		Idle: 2 * time.Minute, Limit: limit, UserAgent: "Footfall",
		home: Public(u), login: u.User, tokens: tokensIn(u.Query()),
	}
}

// Get makes one request, and passes the body to read if the status is 200. Any other
// status is a *StatusError. No error holds the client's secrets, even one from read.
func (c *Client) Get(ctx context.Context, u url.URL, accept string, read func(io.Reader) error) error {
	u.User = nil // net/http would take it along on a redirect
	return c.Redact(c.get(ctx, u.String(), accept, read))
}

func (c *Client) get(ctx context.Context, address, accept string, read func(io.Reader) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(c.Idle, func() { cancel(fmt.Errorf("the server was silent for %s", c.Idle)) })
	defer silence.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return URLError{Example: c.home.String()}
	}
	request.Header.Set("User-Agent", c.UserAgent)
	request.Header.Set("Accept", accept)
	c.authorize(request)
	client := http.Client{CheckRedirect: c.redirect, Transport: transport}
	response, err := client.Do(request)
	if err != nil {
		return connectionError(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		status := &StatusError{Code: response.StatusCode, retryAfter: strings.TrimSpace(response.Header.Get("Retry-After"))}
		if !status.Temporary() {
			// The status stands even if its explanation breaks off.
			status.Body, _ = io.ReadAll(io.LimitReader(response.Body, maxRefusalBytes))
		}
		return status
	}
	if response.ContentLength > c.Limit.Bytes {
		return fmt.Errorf("the response has %d bytes: %w", response.ContentLength, c.Limit.Err)
	}
	return read(&body{client: c, limited: http.MaxBytesReader(nil, response.Body, c.Limit.Bytes), silence: silence})
}

// body is an answer being read. Its timer runs only while a read waits for the
// server, so a slow caller is not taken for a silent server.
type body struct {
	client  *Client
	limited io.Reader
	silence *time.Timer
}

func (b *body) Read(p []byte) (int, error) {
	b.silence.Reset(b.client.Idle)
	n, err := b.limited.Read(p)
	b.silence.Stop()
	if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
		return n, b.client.Limit.Err
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return n, Temporary(fmt.Errorf("the response broke off: %w", err))
	}
	return n, err
}
