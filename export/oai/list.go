package oai

import (
	"context"
	"slices"
	"strconv"
	"time"
)

const (
	pageSize = 100
	// tokenLife is what expirationDate promises. Tokens hold no state, so they
	// work after it too.
	tokenLife = 48 * time.Hour
	flushSize = 32 << 10
)

// list answers ListIdentifiers and ListRecords.
//
// A list has no fixed end: a record that changes during a harvest moves to the
// end and comes again. So the responseDate of the last page is as safe to
// harvest from as that of the first.
func (h *handler) list(ctx context.Context, r *request) (answer, error) {
	at, err := h.start(r)
	if err != nil {
		return nil, err
	}
	headers, err := h.page(ctx, at, r.now)
	if err != nil {
		return nil, err
	}
	next := at
	next.Next = ""
	if len(headers) > pageSize {
		end := pageSize
		// The next page begins after a position, so it would miss a record that shares the last one.
		for end > 1 && headers[end].Position == headers[end-1].Position {
			end--
		}
		next.Next = headers[end].ID
		headers = headers[:end]
		if at.Cursor == 0 {
			next.Size, err = h.source.Count(ctx, at.Query)
			if err != nil {
				return nil, err
			}
		}
	}
	next.Query.After = headers[len(headers)-1].Position
	next.Cursor += len(headers)
	metadata, err := h.load(ctx, at.Prefix, headers)
	if err != nil {
		return nil, err
	}
	write := h.writeHeader
	if at.Verb == verbListRecords {
		write = h.writeRecord
	}
	return func(out *response) {
		for i := 0; i < len(headers) && out.err == nil; i++ {
			write(out, headers[i], metadata[i], r.now)
			if len(out.markup) >= flushSize {
				out.flush()
			}
		}
		h.writeToken(out, at.Cursor, next, r.now)
	}, nil
}

// start returns the place in the list that a request asks for.
func (h *handler) start(r *request) (listPosition, error) {
	if r.args.Has(argToken) {
		at, ok := parseToken(r.args.Get(argToken), h.Domain)
		if !ok || at.Verb != r.verb.name || !h.offers(at.Prefix) {
			return at, errBadToken
		}
		return at, nil
	}
	at := listPosition{Verb: r.verb.name, Prefix: r.args.Get(argPrefix), Query: Query{Set: r.args.Get(argSet), From: r.from, Until: r.until}}
	switch {
	case !h.offers(at.Prefix):
		return at, errFormat
	case r.args.Has(argUntil) && r.until.Unix() <= 0:
		return at, errNoRecords // the source would take the year 1 for no limit
	}
	return at, nil
}

// page returns at least one header, and one more than pageSize if the list goes on.
func (h *handler) page(ctx context.Context, at listPosition, now time.Time) ([]Header, error) {
	headers, err := h.source.List(ctx, at.Query, pageSize+1)
	if err != nil {
		return nil, err
	}
	if at.Query.From.After(now) {
		headers = slices.DeleteFunc(headers, func(h Header) bool { return h.Datestamp.IsZero() })
	}
	switch {
	case len(headers) > 0:
		return headers, nil
	case at.Next != "":
		// The rest of the list has changed and so left the range of dates. A page
		// cannot be empty, and clients abort on an error in mid-list. The protocol
		// lets a page hold a record that has moved out of the range.
		header, found, err := h.source.Find(ctx, at.Next)
		if err != nil || found {
			return []Header{header}, err
		}
	case at.Query.Set != "":
		if _, err := h.sets(ctx); err != nil {
			return nil, err
		}
	}
	return nil, errNoRecords
}

// writeToken ends a page. The last of several has an empty token and the exact size.
func (h *handler) writeToken(out *response, cursor int, next listPosition, now time.Time) {
	more := next.Next != ""
	if !more && cursor == 0 {
		return
	}
	size, token := next.Cursor, ""
	out.raw("\n<resumptionToken")
	if more {
		size = max(next.Size, next.Cursor+1)
		token = next.token(h.Domain)
		out.attribute("expirationDate", datestamp(now.Add(tokenLife)))
	}
	out.attribute("completeListSize", strconv.Itoa(size))
	out.attribute("cursor", strconv.Itoa(cursor))
	out.raw(">" + token + "</resumptionToken>")
}
