package httpclient

import (
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/text"
)

// StatusError is an answer other than 200.
type StatusError struct {
	Code int
	// Body is the start of the answer, unless the status is temporary. It may echo a secret.
	Body       []byte
	retryAfter string
}

func (e *StatusError) Error() string {
	return fmt.Sprintf("the server answers %d %s", e.Code, http.StatusText(e.Code))
}

// Temporary reports whether the same request may succeed later.
func (e *StatusError) Temporary() bool {
	serverFault := e.Code >= http.StatusInternalServerError && e.Code != http.StatusNotImplemented
	return serverFault || e.Code == http.StatusTooManyRequests || e.Code == http.StatusRequestTimeout
}

// NeedsLogin reports whether a login is missing or was refused.
func (e *StatusError) NeedsLogin() bool {
	return e.Code == http.StatusUnauthorized || e.Code == http.StatusForbidden
}

// RetryAfter returns how long the server has asked to be left alone, if it has.
func (e *StatusError) RetryAfter() (time.Duration, bool) {
	if seconds, err := strconv.ParseUint(e.retryAfter, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second, true
	}
	at, err := http.ParseTime(e.retryAfter)
	return time.Until(at).Round(time.Second), err == nil
}

type temporaryError struct{ error }

func (e temporaryError) Unwrap() error { return e.error }

// Temporary marks a failure after which the same request may succeed.
func Temporary(err error) error { return temporaryError{err} }

// IsTemporary reports whether a request that failed with err is worth another try.
func IsTemporary(err error) bool {
	if status, ok := errors.AsType[*StatusError](err); ok {
		return status.Temporary()
	}
	_, ok := errors.AsType[temporaryError](err)
	return ok
}

// quotedQuery matches the query of a URL that net/http quotes, such as a faulty redirect's.
var quotedQuery = regexp.MustCompile(`\?[^"]*`)

func connectionError(err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	err = redactedError{err, quotedQuery.ReplaceAllString(text.Terminal(err.Error()), "")}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("%w; to trust a private authority, name its certificate in SSL_CERT_FILE", err)
	}
	if _, ok := errors.AsType[RedirectError](err); ok || errors.Is(err, http.ErrSchemeMismatch) {
		return err
	}
	return Temporary(fmt.Errorf("no answer (%w); check the URL and that the server is up", err))
}

// redactedError has the identity of an error, and a text without its secrets.
type redactedError struct {
	error
	text string
}

func (e redactedError) Error() string { return e.text }
func (e redactedError) Unwrap() error { return e.error }

// A value in a query is taken for a token by its name or its length.
const shortestToken = 8

var tokenName = regexp.MustCompile(`(?i)token|key|secret|pass|auth|sig`)

func tokensIn(query url.Values) url.Values {
	tokens := url.Values{}
	for name, values := range query {
		for _, value := range values {
			if len(value) >= shortestToken || value != "" && tokenName.MatchString(name) {
				tokens.Add(name, value)
			}
		}
	}
	return tokens
}

// Redact takes the client's secrets out of an error's text, since a server may have
// echoed them. Nil stays nil.
func (c *Client) Redact(err error) error {
	if err == nil {
		return nil
	}
	message := err.Error()
	for _, secret := range c.secrets() {
		if secret != "" {
			message = strings.NewReplacer(secret, "***", url.QueryEscape(secret), "***").Replace(message)
		}
	}
	return redactedError{err, message}
}

func (c *Client) secrets() (secrets []string) {
	if c.login != nil {
		name := c.login.Username()
		password, _ := c.login.Password()
		secrets = append(secrets, base64.StdEncoding.EncodeToString([]byte(name+":"+password)), password)
		if password == "" { // the name is then a token
			secrets = append(secrets, name)
		}
	}
	for _, tokens := range c.tokens {
		secrets = append(secrets, tokens...)
	}
	return secrets
}
