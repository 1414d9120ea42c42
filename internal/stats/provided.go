package stats

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"iter"
	"log/slog"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// A repository has one note with its figures, and a small one that changes with it.
const (
	figureNotes = "provider/figures/"
	digestNotes = "provider/digest/"
	watchEvery  = 2 * time.Second
)

// Fetched is what a provider said of one repository's documents.
type Fetched struct {
	Origin
	// Documents holds by id a row of varints: a month, its views, its downloads, and so on.
	Documents map[string][]byte
}

// Add notes a month of a document. Patterns may overlap, so a month that is known is passed over.
func (f *Fetched) Add(id string, m ProvidedMonth) {
	if f.Documents == nil {
		f.Documents = map[string][]byte{}
	}
	for known := range months(f.Documents[id]) {
		if known.Month == m.Month {
			return
		}
	}
	row := binary.AppendVarint(f.Documents[id], int64(m.Month))
	row = binary.AppendVarint(row, m.Views)
	f.Documents[id] = binary.AppendVarint(row, m.Downloads)
}

func months(row []byte) iter.Seq[ProvidedMonth] {
	next := func() int64 {
		n, length := binary.Varint(row)
		row = row[min(max(length, 1), len(row)):]
		return n
	}
	return func(yield func(ProvidedMonth) bool) {
		for more := true; more && len(row) > 0; {
			more = yield(ProvidedMonth{event.Month(next()), next(), next()})
		}
	}
}

// Save stores the figures in place of those that were fetched for the repository before.
func (f *Fetched) Save(ctx context.Context, notes store.Notes, repository string) error {
	var packed bytes.Buffer
	if err := gob.NewEncoder(&packed).Encode(f); err != nil {
		return fmt.Errorf("encoding the provider's figures for %s: %w", repository, err)
	}
	return notes.SetNotes(ctx, map[string][]byte{
		figureNotes + repository + "/": packed.Bytes(), digestNotes + repository: fmt.Appendf(nil, "%x", xxh3.Hash(packed.Bytes())),
	})
}

// LoadFetched returns what was kept for a repository, which may be nothing.
func LoadFetched(ctx context.Context, notes store.Notes, repository string) (*Fetched, error) {
	f, name := &Fetched{}, figureNotes+repository+"/"
	held, err := notes.Notes(ctx, name)
	if err == nil && held[name] != nil {
		err = gob.NewDecoder(bytes.NewReader(held[name])).Decode(f)
	}
	if err != nil {
		return f, fmt.Errorf("reading the provider's figures for %s: %w", repository, err)
	}
	return f, nil
}

// ProvidedFigures are a provider's for one document, by COUNTER 5.
type ProvidedFigures struct {
	Origin
	From, Until      event.Day // the days asked for, widened to whole months; 0 for no limit
	Views, Downloads int64
}

// Provided holds the fetched figures in memory, so that a page needs no query. Nil holds none.
type Provided struct {
	repositories atomic.Pointer[map[string]*Fetched]
	digests      map[string][]byte
	names        []string // of the repositories at the last refresh
}

// WatchProvided reads the fetched figures of the repositories that have a provider. Until ctx
// ends, it reads them again after each fetch, and when the list of those repositories changes.
func WatchProvided(ctx context.Context, notes store.Notes, repositories func() []string) *Provided {
	k := &Provided{}
	k.repositories.Store(new(map[string]*Fetched))
	if err := k.refresh(ctx, notes, repositories()); err != nil {
		slog.Error("cannot read the provider's figures", "error", err)
	}
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(watchEvery):
				_ = k.refresh(ctx, notes, repositories()) // the pages report a store that is down
			}
		}
	}()
	return k
}

func (k *Provided) refresh(ctx context.Context, notes store.Notes, repositories []string) error {
	if len(repositories) == 0 && len(k.names) == 0 {
		return nil
	}
	digests, err := notes.Notes(ctx, digestNotes)
	if err != nil {
		return fmt.Errorf("looking for newly fetched figures: %w", err)
	}
	if slices.Equal(repositories, k.names) && maps.EqualFunc(digests, k.digests, bytes.Equal) {
		return nil
	}
	all := map[string]*Fetched{}
	for _, name := range repositories {
		all[name], err = LoadFetched(ctx, notes, name)
		if err != nil {
			return err
		}
	}
	k.digests = digests
	k.names = repositories
	k.repositories.Store(&all)
	return nil
}

// Of returns a document's figures, or nil if the provider has named none.
func (k *Provided) Of(document store.Document, from, until event.Day) *ProvidedFigures {
	if k == nil {
		return nil
	}
	fetched := (*k.repositories.Load())[document.Repository]
	if fetched == nil || fetched.Documents[document.ID] == nil {
		return nil
	}
	f := &ProvidedFigures{Origin: fetched.Origin, From: from.Month().First()}
	if until != 0 {
		f.Until = until.Month().Last()
	}
	for m := range months(fetched.Documents[document.ID]) {
		if m.Month >= from.Month() && (until == 0 || m.Month <= until.Month()) {
			f.Views += m.Views
			f.Downloads += m.Downloads
		}
	}
	return f
}

// ProvidedMonth is an identifier's views and downloads of one month.
type ProvidedMonth struct {
	Month            event.Month
	Views, Downloads int64
}

// Origin says whose figures were fetched, and when.
type Origin struct {
	Provider string    `json:"provider"`
	Fetched  time.Time `json:"fetched"`
	// AllCopies is false for a provider that does not join copies, and so gave only this repository's.
	AllCopies bool `json:"all_copies"`
}

// DropFetched deletes the figures that were fetched for a repository.
func DropFetched(ctx context.Context, notes store.Notes, repository string) error {
	return notes.SetNotes(ctx, map[string][]byte{figureNotes + repository + "/": nil, digestNotes + repository: nil})
}
