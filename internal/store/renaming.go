package store

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/footfall-stats/footfall/event"
)

// Renaming is a store whose repositories can be renamed. It takes any name that a repository
// has had, stores under the first, and answers with the current one. Records, origins, Dump
// and Load keep the first names. A method of Store that names a repository needs one here.
//
// It learns of another process's renaming in Months, CatalogVersion and Spans, with one of
// which every count, page and reading begins.
type Renaming struct {
	Store
	names   atomic.Pointer[Names]
	reading sync.Mutex
	changed func(Names)
}

// WithNames puts the table of names in front of a back end. It calls changed with each new table.
func WithNames(ctx context.Context, s Store, changed func(Names)) (*Renaming, error) {
	r := &Renaming{Store: s, changed: changed}
	r.names.Store(&Names{})
	_, err := r.refresh(ctx)
	return r, err
}

// NamesOf returns the table of names that a store goes by.
func NamesOf(s Store) Names {
	if r, ok := s.(*Renaming); ok {
		return r.table()
	}
	return Names{}
}

// BackEnd returns the store that knows only first names.
func BackEnd(s Store) Store {
	if r, ok := s.(*Renaming); ok {
		return r.Store
	}
	return s
}

func (r *Renaming) table() Names { return *r.names.Load() }

func (r *Renaming) refresh(ctx context.Context) (Names, error) {
	names, err := ReadNames(ctx, r.Store)
	if err != nil {
		return names, err
	}
	r.reading.Lock()
	defer r.reading.Unlock()
	if names.Version > r.table().Version {
		r.changed(names)
		r.names.Store(&names)
	}
	return r.table(), nil
}

// Rename gives a repository another name, in one write. The caller holds the counting
// lock, and has checked that the name is free.
func Rename(ctx context.Context, s Store, from, to string) error {
	names, err := ReadNames(ctx, s)
	if err != nil {
		return err
	}
	note, err := json.Marshal(names.with(from, to))
	if err == nil {
		err = s.SetNotes(ctx, map[string][]byte{namesNote: note})
	}
	if err != nil {
		return fmt.Errorf("cannot store the new name: %w", err)
	}
	return nil
}

// Add implements Events.
func (r *Renaming) Add(ctx context.Context, events []event.Event) (event.Added, error) {
	return r.Store.Add(ctx, r.renamed(events, r.table().First))
}

func (r *Renaming) renamed(events []event.Event, rename func(string) string) []event.Event {
	if r.table().Version == 0 {
		return events
	}
	return RenameEvents(events, rename)
}

// Withdraw implements Events.
func (r *Renaming) Withdraw(ctx context.Context, names []event.Name) (int, error) {
	return r.Store.Withdraw(ctx, RenameNames(names, r.table().First))
}

// Spans implements Events.
func (r *Renaming) Spans(ctx context.Context) ([]event.Span, error) {
	names, err := r.refresh(ctx)
	if err != nil {
		return nil, err
	}
	spans, err := r.Store.Spans(ctx)
	spans = slices.DeleteFunc(spans, func(s event.Span) bool { return names.hides(s.Repository) })
	for i := range spans {
		spans[i].Repository = names.Current(spans[i].Repository)
	}
	return spans, err
}

// Months implements Counting. A renaming raises Counted, so that no cached answer outlives it.
func (r *Renaming) Months(ctx context.Context) ([]MonthState, error) {
	names, err := r.refresh(ctx)
	if err != nil {
		return nil, err
	}
	months, err := r.Store.Months(ctx)
	for i := range months {
		months[i].Counted += names.Version
	}
	return months, err
}

// Scan implements Counting.
func (r *Renaming) Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error {
	names := r.table()
	return r.Store.Scan(ctx, month, func(events []event.Event) error { return visit(r.renamed(events, names.Current)) })
}

// Recount implements Counting.
func (r *Renaming) Recount(ctx context.Context, pass Pass) error {
	names := r.table()
	newJudge := pass.NewJudge
	pass.NewJudge = func() Judge {
		judge := newJudge()
		return func(events []event.Event, judged []Judged) { judge(r.renamed(events, names.Current), judged) }
	}
	return r.Store.Recount(ctx, pass)
}

// RecordEvents implements Feed.
func (r *Renaming) RecordEvents(ctx context.Context, ids []RecordID) ([][]event.Event, error) {
	records, err := r.Store.RecordEvents(ctx, ids)
	for i := range records {
		records[i] = r.renamed(records[i], r.table().Current)
	}
	return records, err
}

// Repositories implements Feed.
func (r *Renaming) Repositories(ctx context.Context) ([]string, error) {
	repositories, err := r.Store.Repositories(ctx)
	for i, stored := range repositories {
		repositories[i] = r.table().Current(stored)
	}
	slices.Sort(repositories)
	return slices.Compact(repositories), err
}

// repositoryNotes start the names of the notes in which a repository's name comes next.
var repositoryNotes = []string{
	"platform/", "catalog/file/", "catalog/harvest/", "catalog/sets/", "harvest/repository/", "provider/figures/", "provider/digest/",
	ForgottenNotes, HistoryNotes + "rows/", HistoryNotes + "digest/",
}

// splitNote cuts a note's name around the repository, which is empty if it names none.
func splitNote(name string) (before, repository, after string) {
	for _, prefix := range repositoryNotes {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			repository, _, _ = strings.Cut(rest, "/")
			return prefix, repository, rest[len(repository):]
		}
	}
	for _, prefix := range []string{SourceNotes, PairNotes, ForgottenMonthNotes, "forget/unfinished/"} { // The month comes first.
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			_, repository, _ = strings.Cut(rest, "/")
			return strings.TrimSuffix(name, repository), repository, ""
		}
	}
	return name, "", ""
}

// Notes implements Notes. A prefix that names a repository is answered under that name.
func (r *Renaming) Notes(ctx context.Context, prefix string) (map[string][]byte, error) {
	names := r.table()
	before, asked, after := splitNote(prefix)
	stored, err := r.Store.Notes(ctx, before+names.First(asked)+after)
	if err != nil || names.Version == 0 {
		return stored, err
	}
	notes := make(map[string][]byte, len(stored))
	for name, value := range stored {
		before, repository, after := splitNote(name)
		shown := names.Current(repository)
		if repository == names.First(asked) {
			shown = asked
		}
		if !names.hides(repository) && strings.HasPrefix(before+shown+after, prefix) {
			notes[before+shown+after] = value
		}
	}
	return notes, nil
}

// SetNotes implements Notes.
func (r *Renaming) SetNotes(ctx context.Context, notes map[string][]byte) error {
	stored := make(map[string][]byte, len(notes))
	for name, value := range notes {
		before, repository, after := splitNote(name)
		stored[before+r.table().First(repository)+after] = value
	}
	return r.Store.SetNotes(ctx, stored)
}
