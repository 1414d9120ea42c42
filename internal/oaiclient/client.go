// Package oaiclient harvests OAI-PMH 2.0, whatever the metadata. It holds one
// record at a time, and its errors never show a URL's login or query.
package oaiclient

import (
	"fmt"
	"net/url"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/httpclient"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// ErrURL marks an address that cannot be harvested.
var ErrURL = config.ErrOAIURL

// Client asks one server. Set its fields before the first request; it is then
// safe for concurrent use.
type Client struct {
	*httpclient.Client
	// Pause is the first pause after a failure. Each further one is twice as long.
	Pause time.Duration
	// Waiting, if set, is called before each pause, with its cause.
	Waiting func(cause error, pause time.Duration)

	address config.OAIURL
}

// New takes a base URL, or any request to it. A login in it is sent as Basic
// authentication, and a set in it limits the lists of records.
func New(address string) (*Client, error) {
	parsed, err := config.ParseOAIURL(address)
	if err != nil {
		return nil, err
	}
	client := httpclient.New(parsed.Base, httpclient.Limit{Bytes: xmltree.MaxBytes, Err: xmltree.ErrTooLong})
	client.UserAgent = "Footfall (OAI-PMH harvester)"
	return &Client{Client: client, Pause: 500 * time.Millisecond, address: parsed}, nil
}

// URL returns the base URL without login and query, which is safe to show.
func (c *Client) URL() *url.URL { return httpclient.Public(c.address.Base) }

func (c *Client) String() string { return c.URL().String() }

// Asked returns the format and the set that the URL named, if any.
func (c *Client) Asked() (prefix, set string) { return c.address.Prefix, c.address.Set }

// Key names what the client harvests, for keeping a State. It holds no secret,
// and stays the same when the login changes.
func (c *Client) Key() string { return c.address.Key() }

// failure says where an error happened, and takes out the secrets that a server echoed.
func (c *Client) failure(place string, err error) error {
	return fmt.Errorf("%s: %w", place, c.Redact(err))
}
