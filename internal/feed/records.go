package feed

import (
	"cmp"
	"context"
	"fmt"
	"net/http"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export/oai"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/openurl"
)

func (s *source) Load(ctx context.Context, prefix string, headers []oai.Header) ([]oai.Metadata, error) {
	ids := make([]store.RecordID, len(headers))
	for i, h := range headers {
		ids[i], _ = parseLocalID(h.ID) // made by headerOf
	}
	events, err := s.Store.RecordEvents(ctx, ids)
	if err != nil {
		return nil, fmt.Errorf("reading the events of the records: %w", err)
	}
	descriptions, err := s.describe(ctx, ids, events)
	if err != nil {
		return nil, err
	}
	names := s.names()
	for i := range events {
		events[i] = store.RenameEvents(events[i], names.First)
	}
	harvested, err := s.addProvenance(ctx, headers, events)
	if err != nil {
		return nil, fmt.Errorf("reading where the records were harvested: %w", err)
	}
	metadata := make([]oai.Metadata, len(ids))
	for i, id := range ids {
		metadata[i] = s.metadata(prefix, id, s.siteOf(id.Repository, harvested[names.Current(id.Repository)].URL), events[i], descriptions[i])
	}
	return metadata, nil
}

// describe returns the descriptions of each record's events. It asks once a
// month, not once a record.
func (s *source) describe(ctx context.Context, ids []store.RecordID, events [][]event.Event) ([][]Description, error) {
	months := map[event.Month][]event.Event{}
	for i, id := range ids {
		months[id.Month] = append(months[id.Month], events[i]...)
	}
	described := map[event.Month][]Description{}
	for month, all := range months {
		if s.Describe == nil || len(all) == 0 {
			described[month] = make([]Description, len(all))
			continue
		}
		descriptions, err := s.Describe(ctx, month, all)
		if err != nil {
			return nil, fmt.Errorf("describing the events of %s: %w", month, err)
		}
		if len(descriptions) != len(all) {
			return nil, fmt.Errorf("%d events of %s have %d descriptions", len(all), month, len(descriptions))
		}
		described[month] = descriptions
	}
	byRecord := make([][]Description, len(ids))
	for i, id := range ids {
		rest := described[id.Month]
		n := len(events[i])
		byRecord[i], described[id.Month] = rest[:n], rest[n:]
	}
	return byRecord, nil
}

// metadata returns nil for a record with no event in the format.
func (s *source) metadata(prefix string, id store.RecordID, site site, events []event.Event, descriptions []Description) oai.Metadata {
	usages := make([]openurl.Usage, 0, len(events))
	for i, d := range descriptions {
		e := &events[i]
		d.Class = cmp.Or(d.Class, e.Requester.Class)
		if !d.Hidden && (prefix != prefixCTXO || isReaderUsage(e, d)) {
			usages = append(usages, site.usage(e, d))
		}
	}
	switch {
	case len(usages) == 0:
		return nil
	case prefix == prefixOAS:
		return func(b []byte) []byte { return openurl.AppendOAS(b, site.Service, usages) }
	case prefix == prefixCTXO:
		return func(b []byte) []byte { return openurl.AppendCTXO(b, site.Service, usages) }
	}
	return oai.DublinCore{
		Identifier: "oai:" + s.domain + ":" + localID(id),
		Description: fmt.Sprintf("Usage events of the repository %s in %s. The format oas holds them, %d in all.",
			id.Repository, id.Month, len(usages)),
	}.Append
}

// isReaderUsage reports whether an event belongs in ctxo. That format has no
// status, so a provider would count a failed or partial request as a whole one.
func isReaderUsage(e *event.Event, d Description) bool {
	robot := d.ListedRobot || d.Class == event.Internal || d.Class == event.Administrative
	return !robot && e.Link.Kind.OfDocument() && (e.Status == http.StatusOK || e.Status == http.StatusNotModified)
}

func withoutLogin(e event.Event) *event.Event {
	requester := *e.Requester
	requester.Login = event.Pseudonym{}
	e.Requester = &requester
	return &e
}

func (s site) usage(e *event.Event, d Description) openurl.Usage {
	if d.UntrustedLogin {
		e = withoutLogin(*e)
	}
	u := openurl.Usage{Event: e, Class: d.Class, Size: d.Size, Document: d.OAIIdentifier, Identifiers: d.Identifiers,
		ID: d.Document, File: d.File, MediaType: d.MediaType}
	if document := cmp.Or(d.Document, e.Link.Document); u.Document == "" && document != "" {
		u.Document = openurl.OAIIdentifier(s.host, document)
	}
	return u
}
