package oaiclient

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/xmltree"
)

// The bounds on one request.
const (
	maxFailures   = 5
	maxWaits      = 10 // that the server asks for
	maxRetryAfter = 10 * time.Minute
)

// StatusError is an answer other than 200.
type StatusError struct {
	Code       int
	retryAfter string
}

func (e *StatusError) Error() string {
	advice := "try again later"
	switch {
	case e.Code == http.StatusUnauthorized || e.Code == http.StatusForbidden:
		advice = "if it needs a login, put that in the URL, as in https://NAME:PASSWORD@HOST/oai. A login does not follow a redirect to another host"
	case !e.passes():
		advice = checkURL
	}
	return fmt.Sprintf("the server answers %d %s; %s", e.Code, http.StatusText(e.Code), advice)
}

func (e *StatusError) passes() bool {
	return e.Code >= 500 && e.Code != http.StatusNotImplemented || e.Code == http.StatusTooManyRequests || e.Code == http.StatusRequestTimeout
}

// wait reads Retry-After, which gives seconds or a time.
func (e *StatusError) wait() (time.Duration, bool) {
	if seconds, err := strconv.ParseUint(e.retryAfter, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second, true
	}
	at, err := http.ParseTime(e.retryAfter)
	return time.Until(at).Round(time.Second), err == nil
}

// passing marks a failure that another try may not meet.
type passing struct{ error }

func (p passing) Unwrap() error { return p.error }

// Get reads another resource of the same server, with the client's login and
// patience. It calls read again if the connection breaks.
func (c *Client) Get(ctx context.Context, path string, query url.Values, accept string, read func(io.Reader) error) error {
	u := url.URL{Scheme: c.base.Scheme, Host: c.base.Host, Path: path, RawQuery: query.Encode()}
	if err := c.fetch(ctx, u, accept, read); err != nil {
		return c.failure(u.String(), err)
	}
	return nil
}

func (c *Client) fetch(ctx context.Context, u url.URL, accept string, read func(io.Reader) error) error {
	for failures, waits := 0, 0; ; {
		err := c.try(ctx, u, accept, read)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if _, ok := errors.AsType[passing](err); !ok {
			return err
		}
		pause := time.Duration(0)
		asked := false
		if status, ok := errors.AsType[*StatusError](err); ok {
			pause, asked = status.wait()
		}
		if asked {
			pause = max(pause, c.Pause)
			waits = waits + 1
		} else {
			pause, failures = c.Pause<<failures, failures+1
		}
		switch {
		case pause > maxRetryAfter:
			return fmt.Errorf("asked to wait %s (Retry-After), more than the limit of %s: %w", pause, maxRetryAfter, err)
		case failures == maxFailures || waits > maxWaits:
			return fmt.Errorf("gave up after %d tries: %w", failures+waits, err)
		case c.Waiting != nil:
			c.Waiting(c.failure(c.String(), err), pause)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

func (c *Client) try(ctx context.Context, u url.URL, accept string, read func(io.Reader) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(c.Idle, func() { cancel(fmt.Errorf("the server was silent for %s", c.Idle)) })
	defer silence.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), nil)
	if err != nil {
		return ErrURL
	}
	request.Header.Set("User-Agent", "Footfall (OAI-PMH harvester)")
	request.Header.Set("Accept", accept)
	c.authorize(request)
	response, err := c.http.Do(request)
	if err != nil {
		return connectionError(err)
	}
	defer response.Body.Close()
	switch status := (&StatusError{response.StatusCode, strings.TrimSpace(response.Header.Get("Retry-After"))}); {
	case status.passes():
		return passing{status}
	case status.Code != http.StatusOK:
		return refusal(status, response.Body)
	case response.ContentLength > xmltree.MaxBytes:
		return fmt.Errorf("the response has %d bytes: %w", response.ContentLength, xmltree.ErrTooLong)
	}
	return read(&watched{response.Body, silence, c.Idle})
}

// refusal prefers the protocol's error, which some servers send with 400 or 422.
func refusal(status *StatusError, body io.Reader) error {
	_, err := readResponse(io.LimitReader(body, 64<<10), func(Record) error { return nil })
	if _, ok := errors.AsType[*ProtocolError](err); ok && status.Code != http.StatusUnauthorized && status.Code != http.StatusForbidden {
		return err
	}
	return status
}

func connectionError(err error) error {
	if whole, ok := errors.AsType[*url.Error](err); ok {
		err = whole.Err // less the URL with its query
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("%w; to trust a private authority, name its certificate in SSL_CERT_FILE", err)
	}
	if errors.Is(err, errRedirects) || errors.Is(err, http.ErrSchemeMismatch) {
		return err
	}
	return passing{fmt.Errorf("no answer (%w); check the URL and that the server is up", err)}
}

// watched times the server only, not what the caller does between reads.
type watched struct {
	body    io.Reader
	silence *time.Timer
	idle    time.Duration
}

func (w *watched) Read(p []byte) (int, error) {
	w.silence.Reset(w.idle)
	n, err := w.body.Read(p)
	w.silence.Stop()
	if err != nil && !errors.Is(err, io.EOF) {
		err = passing{fmt.Errorf("the response broke off: %w", err)}
	}
	return n, err
}
