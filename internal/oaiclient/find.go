package oaiclient

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/httpclient"
)

// usualPaths are where the platforms serve OAI-PMH, below their own root.
var usualPaths = []string{
	"server/oai/request",       // DSpace 7 and later
	"oai/request",              // earlier DSpace
	"oai",                      // Dataverse, OPUS, and one journal, server or press of OJS, OPS or OMP
	"cgi/oai2",                 // EPrints
	"oai2d",                    // InvenioRDM
	"catalog/oai",              // Hyku
	"servlets/OAIDataProvider", // MyCoRe
	"index.php/index/oai",      // a whole site of OJS, OPS or OMP
	"index/oai",                // the same, with rewritten URLs
	"oai2",                     // Islandora
}

// pageWords begin the part of a path that names a page, so no platform's root lies behind them.
var pageWords = strings.Fields(`handle items entities bitstream bitstreams collections communities id cgi view article issue preprint
	catalog about search records record concern frontdoor receive servlets`)

// maxRootDepth bounds the requests of a search. The deepest usual root is /ojs/index.php/JOURNAL/LANGUAGE.
const maxRootDepth = 4

// Find returns the client itself if its address is that of OAI-PMH. Otherwise it takes the address
// for a page of a repository, and returns a client for the nearest of the usual paths that answers.
// That search asks no other host, and follows no redirect to one.
func (c *Client) Find(ctx context.Context) (*Client, error) {
	var first error
	if namesOAI.MatchString(c.String()) {
		_, first = c.Identify(ctx) // with all patience, and wherever it has moved
	} else {
		first = c.at(*c.address.Base).probe(ctx)
	}
	if first == nil || Code(first) != "" {
		return c, nil
	}
	if ctx.Err() != nil || isUnreachable(first) {
		return nil, first
	}
	for _, root := range roots(c.address.Base.Path) {
		for _, usual := range usualPaths {
			base := c.address.Base
			candidate := c.at(url.URL{Scheme: base.Scheme, User: base.User, Host: base.Host, Path: path.Join(root, usual)})
			err := candidate.probe(ctx)
			switch {
			case err == nil:
				return candidate, nil
			case ctx.Err() != nil || isUnreachable(err):
				return nil, err
			case needsLogin(err) && !needsLogin(first):
				first = err
			}
		}
	}
	return nil, fmt.Errorf(`found no OAI-PMH on %s at the usual paths (/%s). If it is elsewhere, give its URL; `+
		`if the site has none, give a table to "footfall catalog import".`+"\n%w", c.URL().Host, strings.Join(usualPaths, ", /"), first)
}

// namesOAI matches an address that has the protocol's name at the start of a word.
var namesOAI = regexp.MustCompile(`(?i)[^a-z]oai`)

// roots returns the folders of a page's path in which its platform may be installed, the deepest first.
func roots(page string) []string {
	found := []string{"/"}
	for segment := range strings.SplitSeq(strings.Trim(path.Clean("/"+page), "/"), "/") {
		isFile := segment != "index.php" && slices.Contains([]string{".html", ".xhtml", ".xml", ".php", ".jsp", ".pdf"}, path.Ext(segment))
		if segment == "" || isFile || slices.Contains(pageWords, segment) || len(found) > maxRootDepth {
			break
		}
		found = append(found, path.Join(found[len(found)-1], segment))
	}
	slices.Reverse(found)
	return found
}

// at returns a client like c for another address on its host, which it never leaves.
func (c *Client) at(base url.URL) *Client {
	web := *c.Client
	web.Redirects = httpclient.SameHost
	other := *c
	other.Client = &web
	other.address.Base = &base
	return &other
}

// probe asks for Identify once, since many sites answer an unknown path with an error of
// their own. It asks again only if the server says when to, or cannot be reached.
func (c *Client) probe(ctx context.Context) error {
	u := *c.URL()
	query := c.address.Base.Query()
	query.Set("verb", "Identify")
	u.RawQuery = query.Encode()
	err := c.Get(ctx, u, acceptXML, func(body io.Reader) error {
		_, err := readResponse(body, func(Record) error { return nil })
		return err
	})
	if isUnreachable(err) {
		_, err = c.Identify(ctx)
		return err
	}
	if err != nil {
		return c.failure(c.String(), explainStatus(err))
	}
	return nil
}

// isUnreachable reports whether the whole server is down or busy, so that no other path is worth a try.
func isUnreachable(err error) bool {
	if status, ok := errors.AsType[*httpclient.StatusError](err); ok {
		_, asked := status.RetryAfter()
		return status.Temporary() && asked
	}
	return httpclient.IsTemporary(err)
}

func needsLogin(err error) bool {
	status, ok := errors.AsType[*httpclient.StatusError](err)
	return ok && status.NeedsLogin()
}
