package counting

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/store"
)

// ListKind names a list. A store holds one list of each kind, or none.
type ListKind string

// The kinds have the names of the rules that they feed.
const (
	PatternList ListKind = "counter-robots"
	NameList    ListKind = "counter-ai"
)

// ListKinds returns every kind.
func ListKinds() []ListKind { return []ListKind{PatternList, NameList} }

// ListSummary describes a list.
type ListSummary struct {
	Kind ListKind `json:"name"`
	Size int      `json:"entries"`
	// Version is a digest of the entries, so it is the same wherever they are.
	Version string `json:"version"`
	// Date is the newest day that the list names, if it names any.
	Date      string    `json:"date,omitempty"`
	Source    string    `json:"source"` // a path, or a URL without login and query
	Installed time.Time `json:"installed"`
}

func (s ListSummary) String() string {
	dated := ""
	if s.Date != "" {
		dated = " as of " + s.Date
	}
	return fmt.Sprintf("%s, %d entries%s, installed %s from %q", s.Kind, s.Size, dated, s.Installed.Format(time.DateOnly), s.Source)
}

// List is a checked list. Its entries are sorted and distinct.
type List struct {
	ListSummary
	Entries []string `json:"list"`
	// Warning is for the operator, about a list that was just read.
	Warning string `json:"-"`
}

// Lacks returns how many entries of another list this one does not have.
func (l List) Lacks(other List) (n int) {
	for _, entry := range other.Entries {
		if _, found := slices.BinarySearch(l.Entries, entry); !found {
			n++
		}
	}
	return n
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:6])
}

// Each list has a short note beside it, which running processes poll.
const (
	listNotes  = "robots/list/"
	stampNotes = "robots/stamp/"
)

// listStamp changes whenever a list is installed or removed. It is cheap to read, and
// empty if there is no list.
func listStamp(ctx context.Context, s store.Notes) (stamp string, err error) {
	notes, err := s.Notes(ctx, stampNotes)
	for _, name := range slices.Sorted(maps.Keys(notes)) {
		stamp += string(notes[name])
	}
	return stamp, err
}

// InstalledLists are a store's lists. The zero value is none.
type InstalledLists struct {
	Lists []List
	Stamp string // what listStamp returns while they are installed
}

// LoadLists reads a store's lists.
func LoadLists(ctx context.Context, s store.Notes) (InstalledLists, error) {
	notes, err := s.Notes(ctx, listNotes)
	if err != nil {
		return InstalledLists{}, err
	}
	var in InstalledLists
	for _, name := range slices.Sorted(maps.Keys(notes)) {
		var l List
		if err := json.Unmarshal(notes[name], &l); err != nil {
			return InstalledLists{}, fmt.Errorf("the store's note %s is damaged: %w", name, err)
		}
		in.Lists, in.Stamp = append(in.Lists, l), in.Stamp+digest(notes[name])
	}
	return in, nil
}

// saveLists installs some lists and removes others, all or nothing.
func saveLists(ctx context.Context, s store.Notes, install []List, remove []ListKind) error {
	notes := map[string][]byte{}
	for _, kind := range remove {
		notes[listNotes+string(kind)] = nil
		notes[stampNotes+string(kind)] = nil
	}
	for _, l := range install {
		note, err := json.Marshal(l)
		if err != nil {
			return err
		}
		notes[listNotes+string(l.Kind)] = note
		notes[stampNotes+string(l.Kind)] = []byte(digest(note))
	}
	return s.SetNotes(ctx, notes)
}

// Of returns the list of a kind, or the zero value.
func (in InstalledLists) Of(kind ListKind) List {
	for _, l := range in.Lists {
		if l.Kind == kind {
			return l
		}
	}
	return List{}
}

// Summaries describes the lists. The result is never nil.
func (in InstalledLists) Summaries() []ListSummary {
	summaries := []ListSummary{}
	for _, kind := range ListKinds() {
		if l := in.Of(kind); l.Size > 0 {
			summaries = append(summaries, l.ListSummary)
		}
	}
	return summaries
}

// Filter joins the lists with the built-in ones and the operator's patterns.
func (in InstalledLists) Filter(block, allow []string) (*filter.Lists, error) {
	o := filter.ListOptions{Patterns: in.Of(PatternList).Entries, Names: in.Of(NameList).Entries, Block: block, Allow: allow}
	for _, s := range in.Summaries() {
		source := filter.Source{Rule: filter.CounterPattern, Version: s.Version, Date: s.Date}
		if s.Kind == NameList {
			source.Rule = filter.CounterAI
		}
		if s.Date == "" {
			source.Date = s.Installed.Format(time.DateOnly)
		}
		o.Sources = append(o.Sources, source)
	}
	return filter.NewLists(o)
}
