package oaiclient

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/url"
	"strings"

	"github.com/footfall-stats/footfall/internal/httpclient"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

const acceptXML = "text/xml, application/xml, */*;q=0.1"

// errCallback stands in for the error of a caller's function while a request ends, so
// that it is neither retried nor reported as the server's.
var errCallback = errors.New("the caller has failed")

// request makes one request, and passes its records to each. If each fails, its error is returned unchanged.
func (c *Client) request(ctx context.Context, verb string, arguments url.Values, each func(Record) error) (response Response, err error) {
	query := c.address.Base.Query()
	maps.Copy(query, arguments)
	query.Set("verb", verb)
	u := *c.URL()
	u.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	var callbackErr error
	err = c.fetch(ctx, u, acceptXML, func(body io.Reader) (err error) {
		response, err = readResponse(body, func(r Record) error {
			if each != nil {
				callbackErr = each(r)
			}
			return callbackErr
		})
		switch {
		case callbackErr != nil:
			return errCallback
		case errors.Is(err, xmltree.ErrTruncated), errors.Is(err, xmltree.ErrNoXML) && verb != "Identify":
			return httpclient.Temporary(err)
		case verb == "Identify" && (errors.Is(err, ErrHTML) || errors.Is(err, ErrNotOAI)):
			return fmt.Errorf("%w; %s", err, checkURL)
		case err == nil && response.Verb != verb:
			return &ProtocolError{"badVerb", "it answers " + response.Verb + " instead"}
		}
		return err
	})
	if err != nil && callbackErr == nil {
		return response, c.failure(c.String()+", "+verb, err)
	}
	return response, callbackErr
}

// Identify asks the server about itself.
func (c *Client) Identify(ctx context.Context) (Identity, error) {
	response, err := c.request(ctx, "Identify", nil, nil)
	return response.Identity, err
}

// Formats lists the metadata formats.
func (c *Client) Formats(ctx context.Context) ([]Format, error) {
	response, err := c.request(ctx, "ListMetadataFormats", nil, nil)
	return response.Formats, err
}

// Sets lists the sets, if there are any. With an error it returns those that it got.
func (c *Client) Sets(ctx context.Context) ([]Set, error) {
	var sets []Set
	var arguments url.Values
	for pages := newListWatch(); ; {
		response, err := c.request(ctx, "ListSets", arguments, nil)
		if Code(err) == NoSetHierarchy {
			return sets, nil
		}
		for _, set := range response.Sets {
			sets = append(sets, set)
			pages.addItem(set.Spec, "")
		}
		if err != nil || response.Token == "" {
			return sets, err
		}
		if err := pages.endPage(response.Token); err != nil {
			return sets, c.failure(c.String()+", ListSets", err)
		}
		arguments = url.Values{"resumptionToken": {response.Token}}
	}
}
