package feed

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"regexp"
	"slices"

	"github.com/footfall-stats/footfall/export/oai"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/openurl"
)

const (
	prefixOAS  = "oas"
	prefixCTXO = "ctxo"

	description = "Pseudonymous usage events of scholarly repositories, as OpenURL ContextObjects, served by Footfall. " +
		"Each repository is a set. A datestamp says when a record last changed, not when its events took place."
	sealing = "The identifier names this server's time zone and its last sealed month, if any. " +
		"The records of sealed months show as deleted, but their events took place: a provider keeps them."
)

var emailSyntax = regexp.MustCompile(`^\S+@(\S+\.)+\S+$`)

// Handler serves the feed. It checks no credentials.
func Handler(o Options) http.Handler {
	if o.Settings == nil {
		o.Settings = config.Defaults()
	}
	settings := o.Settings.Feed
	s := &source{Options: o, domain: domainName(cmp.Or(settings.Identifier, o.Identifier, "footfall"))}
	repository := oai.Repository{
		Name:        cmp.Or(settings.Name, "Footfall usage events"),
		Description: description,
		AdminEmail:  settings.AdminEmail,
		Domain:      s.domain,
		SampleID:    localID(store.RecordID{Repository: config.DefaultRepository, Month: 2026 * 12}),
		Formats: []oai.Format{
			{Prefix: prefixOAS, Schema: openurl.Schema, Namespace: openurl.Namespace},
			{Prefix: prefixCTXO, Schema: openurl.Schema, Namespace: openurl.Namespace},
			oai.DublinCoreFormat(),
		},
	}
	if !emailSyntax.MatchString(repository.AdminEmail) {
		repository.AdminEmail = "postmaster@" + s.domain
	}
	if public, err := url.Parse(o.Settings.PublicURL); err == nil && public.Host != "" {
		repository.BaseURL = (&url.URL{Scheme: public.Scheme, Host: public.Host, Path: public.Path + "/oai"}).String()
	}
	if o.Server != nil {
		repository.State = func(ctx context.Context) (oai.DublinCore, error) {
			server, err := o.Server(ctx)
			return oai.DublinCore{Identifier: server.URN(), Description: sealing}, err
		}
	}
	return oai.Handler(repository, s)
}

// source presents a store as an oai.Source.
type source struct {
	Options
	domain string
}

func (s *source) Sets(ctx context.Context) ([]oai.Set, error) {
	stored, err := s.Store.Repositories(ctx)
	if err != nil {
		return nil, err
	}
	renamed := s.names()
	names := slices.Clone(stored)
	for _, r := range s.Settings.Repositories {
		names = append(names, renamed.Current(r.Name))
	}
	slices.Sort(names)
	var sets []oai.Set
	for _, name := range slices.Compact(names) {
		sets = append(sets, oai.Set{Spec: setSpec(renamed.First(name)), Name: name})
	}
	return sets, nil
}

func (s *source) List(ctx context.Context, q oai.Query, limit int) ([]oai.Header, error) {
	query, ok := recordQuery(q)
	if !ok {
		return nil, nil
	}
	records, err := s.Store.Records(ctx, query, limit)
	headers := make([]oai.Header, len(records))
	for i, r := range records {
		headers[i] = headerOf(r)
	}
	return headers, err
}

func (s *source) Count(ctx context.Context, q oai.Query) (int, error) {
	query, ok := recordQuery(q)
	if !ok {
		return 0, nil
	}
	return s.Store.CountRecords(ctx, query)
}

func (s *source) Find(ctx context.Context, local string) (oai.Header, bool, error) {
	id, ok := parseLocalID(local)
	if !ok {
		return oai.Header{}, false, nil
	}
	record, found, err := s.Store.Record(ctx, id)
	return headerOf(record), found, err
}

// recordQuery reports false for a set that no repository can have.
func recordQuery(q oai.Query) (store.RecordQuery, bool) {
	name, ok := parseSetSpec(q.Set)
	return store.RecordQuery{Repository: name, From: q.From, Until: q.Until, AfterTick: q.After}, ok
}

func headerOf(r store.Record) oai.Header {
	return oai.Header{ID: localID(r.ID), Set: setSpec(r.ID.Repository), Position: r.Tick, Datestamp: r.Stamp}
}
