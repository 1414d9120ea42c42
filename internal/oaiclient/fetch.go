package oaiclient

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"time"

	"github.com/footfall-stats/footfall/internal/httpclient"
	"github.com/footfall-stats/footfall/internal/monitor"
)

// The bounds on one request.
const (
	maxFailures   = 5
	maxWaits      = 10 // that the server asks for
	maxRetryAfter = 10 * time.Minute
)

// GetResource reads another resource of the same server, with the client's login
// and retries. It calls read again if the connection breaks.
func (c *Client) GetResource(ctx context.Context, path string, query url.Values, accept string, read func(io.Reader) error) error {
	base := c.URL()
	u := url.URL{Scheme: base.Scheme, Host: base.Host, Path: path, RawQuery: query.Encode()}
	if err := c.fetch(ctx, u, accept, read); err != nil {
		return c.failure(u.String(), err)
	}
	return nil
}

// fetch makes a request, and repeats it after a temporary failure.
func (c *Client) fetch(ctx context.Context, u url.URL, accept string, read func(io.Reader) error) error {
	backoff := monitor.Backoff{First: c.Pause, Longest: maxRetryAfter}
	var failures, waits int
	for {
		err := explainStatus(c.Get(ctx, u, accept, read))
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if !httpclient.IsTemporary(err) {
			return err
		}
		pause, asked := retryAfter(err)
		if asked {
			pause = max(pause, c.Pause)
			waits++
		} else {
			pause = backoff.Next()
			failures++
		}
		switch {
		case pause > maxRetryAfter:
			return fmt.Errorf("asked to wait %s (Retry-After), more than the limit of %s: %w", pause, maxRetryAfter, err)
		case failures == maxFailures || waits > maxWaits:
			return fmt.Errorf("gave up after %d tries: %w", failures+waits, err)
		case c.Waiting != nil:
			c.Waiting(c.failure(c.String(), err), pause)
		}
		if err := monitor.Pause(ctx, pause); err != nil {
			return err
		}
	}
}

func retryAfter(err error) (time.Duration, bool) {
	if status, ok := errors.AsType[*httpclient.StatusError](err); ok {
		return status.RetryAfter()
	}
	return 0, false
}

// explainStatus adds the way out to an HTTP status. It prefers the protocol's own
// error, which some servers send with 400 or 422.
func explainStatus(err error) error {
	status, ok := errors.AsType[*httpclient.StatusError](err)
	switch {
	case !ok:
		return err
	case status.Temporary():
		return fmt.Errorf("%w; try again later", err)
	case status.NeedsLogin():
		return fmt.Errorf("%w; if it needs a login, put that in the URL, as in https://NAME:PASSWORD@HOST/oai. A login does not follow a redirect to another host", err)
	}
	_, refusal := readResponse(bytes.NewReader(status.Body), func(Record) error { return nil })
	if _, ok := errors.AsType[*ProtocolError](refusal); ok {
		return refusal
	}
	return fmt.Errorf("%w; %s", err, checkURL)
}
