package report

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// HandBack reports the entries that a request asks for, an identifier's in order
// of time. From and Until must be set. It holds the sums of one document at a
// time, and those of the works with several copies.
func HandBack(ctx context.Context, s *stats.State, r *OASRequest, names Names, each func(OASEntry) error) (err error) {
	h := &oasReport{State: s, OASRequest: r, names: names, each: each, matches: r.Identifier.Matcher(), joined: map[store.Document]series{}, total: series{}}
	if r.AddEmpty {
		h.periods, err = r.Periods()
		if err != nil {
			return err
		}
	}
	if hits := h.persistent(); len(hits) > 0 {
		r.Works = true
		if err := h.readWorks(ctx, s.Directory.FirstCopies(hits), func(store.Document) series { return h.total }); err != nil {
			return err
		}
		return h.send(string(r.Identifier), h.total)
	}
	repositories, err := s.Store.Repositories(ctx)
	if err != nil {
		return err
	}
	var shared []store.Document
	for _, work := range s.Directory.Works() {
		if h.Works && slices.ContainsFunc(work.Copies, func(d store.Document) bool { return h.matches(names.Of(d)) }) {
			shared = append(shared, work.Copies[0])
		}
	}
	if err := h.readWorks(ctx, s.Directory.FirstCopies(shared), h.seriesOf); err != nil {
		return err
	}
	repositories = append(repositories, s.Directory.Repositories()...)
	slices.Sort(repositories)
	for _, name := range slices.Compact(repositories) {
		var listed []store.Document
		for d := range s.Directory.Documents(name) {
			if h.matches(names.Of(d.Ref())) {
				listed = append(listed, d.Ref())
			}
		}
		if err := h.reportRepository(ctx, name, listed); err != nil {
			return err
		}
	}
	if r.Summarized && h.found {
		return h.send(string(r.Identifier), h.total)
	}
	return nil
}

// series holds the metrics by the start of their period.
type series map[event.Day][]int64

// An oasReport is the state of one call of HandBack.
type oasReport struct {
	*stats.State
	*OASRequest
	names   Names
	each    func(OASEntry) error
	matches func(identifier string) bool
	periods []event.Day               // all, if empty entries are wanted
	joined  map[store.Document]series // by a work's first copy
	total   series
	found   bool
}

// persistent returns the documents whose DOI, URN or handle is asked for.
func (h *oasReport) persistent() []store.Document {
	text := string(h.Identifier)
	if strings.HasPrefix(strings.ToLower(text), "oai:") {
		return nil
	}
	found := h.Directory.Identified(text)
	if _, isPersistent := catalog.Identifier(text); isPersistent {
		return found
	}
	return slices.DeleteFunc(found, func(name store.Document) bool {
		d := h.Directory.Get(name.Repository, name.ID)
		return d == nil || strings.EqualFold(d.OAIIdentifier, text)
	})
}

func (h *oasReport) isJoined(d store.Document) bool { return h.Works && h.Directory.Work(d) != nil }

func (h *oasReport) seriesOf(copyOfWork store.Document) series {
	if h.Summarized {
		return h.total
	}
	first := h.Directory.FirstCopy(copyOfWork)
	if h.joined[first] == nil {
		h.joined[first] = series{}
	}
	return h.joined[first]
}

func (h *oasReport) readWorks(ctx context.Context, works []store.Document, into func(store.Document) series) error {
	var copies []store.Document
	for _, work := range works {
		copies = append(copies, h.Directory.Copies(work)...)
	}
	if copies == nil {
		return nil
	}
	return h.Store.Cells(ctx, store.Query{From: h.From, Until: h.Until, Documents: copies}, func(c store.Cell) error {
		c.Verdict = c.Verdict.ForWork()
		h.add(into(c.Document), c)
		return nil
	})
}

func (h *oasReport) add(s series, c store.Cell) {
	start := h.Granularity.Start(c.Day)
	for i, m := range h.Metrics {
		if n := m.Of(c.Verdict, c.Requests); n != 0 {
			if s[start] == nil {
				s[start] = make([]int64, len(h.Metrics))
			}
			s[start][i] += n
		}
	}
}

// reportRepository reports the matching documents that the catalog lists, and those that only the counts know.
func (h *oasReport) reportRepository(ctx context.Context, name string, listed []store.Document) error {
	q := store.Query{From: h.From, Until: h.Until, Repository: name, Documents: slices.Clone(listed)}
	head, open := h.Identifier.Head()
	if prefix := h.names.Prefix(name); open && (strings.HasPrefix(prefix, head) || strings.HasPrefix(head, prefix)) {
		q.Documents = nil
	} else if id, ok := h.names.Made(name, head); ok {
		q.Documents = append(q.Documents, store.Document{Repository: name, ID: id})
	} else if len(listed) == 0 {
		return nil
	}
	var current store.Document
	var wanted bool
	own, reported := series{}, map[store.Document]bool{}
	if h.Summarized {
		own = h.total
	}
	finish := func() error {
		if !wanted {
			return nil
		}
		reported[current] = true
		return h.finish(current, own)
	}
	err := h.Store.Cells(ctx, q, func(c store.Cell) (err error) {
		if c.Document != current {
			err = finish()
			current = c.Document
			wanted = !h.isJoined(c.Document) && h.matches(h.names.Of(c.Document))
		}
		if wanted {
			h.add(own, c)
		}
		return err
	})
	if err == nil {
		err = finish()
	}
	for _, d := range listed {
		if err == nil && !reported[d] && h.Directory.Vouches(d) {
			err = h.finish(d, own)
		}
	}
	return err
}

// finish reports a document, and empties its series for the next.
func (h *oasReport) finish(d store.Document, own series) error {
	h.found = true
	switch {
	case h.Summarized:
		return nil
	case h.isJoined(d):
		return h.send(h.names.Of(d), h.seriesOf(d))
	}
	defer clear(own)
	return h.send(h.names.Of(d), own)
}

func (h *oasReport) send(identifier string, s series) error {
	starts := h.periods
	if !h.AddEmpty {
		starts = slices.Sorted(maps.Keys(s))
	}
	zeros := make([]int64, len(h.Metrics))
	for _, start := range starts {
		e := OASEntry{Identifier: identifier, Start: start, Values: s[start]}
		if e.Values == nil {
			e.Values = zeros
		}
		if err := h.each(e); err != nil {
			return err
		}
	}
	return nil
}
