// Package history keeps earlier figures: the sums that another tool made before Footfall
// counted. They follow no standard, so they are kept apart from the store's own counts.
package history

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// A set has one note with its rows, and a small one that changes with it.
const (
	rowNotes    = store.HistoryNotes + "rows/"
	digestNotes = store.HistoryNotes + "digest/"
)

const maxLabel = 60 // characters

// CheckLabel refuses a label that a page could not show in a line.
func CheckLabel(label string) error {
	switch length := utf8.RuneCountInString(label); {
	case label == "":
		return errors.New("name the tool that made the figures, such as IRStats2")
	case length > maxLabel:
		return fmt.Errorf("the label has %d characters, and the limit is %d. Shorten it", length, maxLabel)
	case !utf8.ValidString(label) || strings.ContainsFunc(label, isControl):
		return errors.New("the label holds a control character or is not in UTF-8. Use plain text")
	}
	return nil
}

func isControl(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }

// Use is a number of views and downloads.
type Use struct {
	Views     int64 `json:"views"`
	Downloads int64 `json:"downloads"`
}

// Add adds other to u.
func (u *Use) Add(other Use) {
	u.Views += other.Views
	u.Downloads += other.Downloads
}

// Span is the days that a row is about: a month or, if From is 0, all time up to a day.
type Span struct{ From, Until event.Day }

// IsTotal reports whether the span has no beginning.
func (s Span) IsTotal() bool { return s.From == 0 }

// within reports whether the span lies wholly in a period, whose ends are 0 for no limit.
func (s Span) within(from, until event.Day) bool {
	return s.From >= from && (until == 0 || s.Until <= until)
}

// row is one line of a file.
type row struct {
	Span
	Use
}

// rows is a document's rows, packed so that a million take a few megabytes.
type rows []byte

func (b rows) with(r row) rows {
	days := r.Until - r.From + 1
	if r.IsTotal() {
		days = 0
	}
	for _, n := range [...]int64{int64(r.Until), int64(days), r.Views, r.Downloads} {
		b = binary.AppendUvarint(b, uint64(n))
	}
	return b
}

func (b rows) all() iter.Seq[row] {
	return func(yield func(row) bool) {
		for d := store.NewDecoder(b); d.More(); {
			var r row
			r.Until = event.Day(d.Uint())
			if days := event.Day(d.Uint()); days > 0 {
				r.From = r.Until - days + 1
			}
			r.Views = int64(d.Uint())
			r.Downloads = int64(d.Uint())
			if !yield(r) {
				return
			}
		}
	}
}

// Key names a set: the figures of one repository under one label.
type Key struct{ Repository, Label string }

// suffix ends in a slash, so that one set's notes are no prefix of another's.
func (k Key) suffix() string { return k.Repository + "/" + url.PathEscape(k.Label) + "/" }

func (k Key) compare(other Key) int {
	return slices.Compare([]string{k.Repository, k.Label}, []string{other.Repository, other.Label})
}

// set holds rows by the name that their file gave the document, so that a later catalog can trace it.
type set map[string]rows

func (s set) length() (n int64) {
	for _, b := range s {
		for range b.all() {
			n++
		}
	}
	return n
}

// addNotes adds the notes that store a set. Those of an empty set delete it.
func (s set) addNotes(notes map[string][]byte, key Key) {
	var packed, digest []byte
	for _, name := range slices.Sorted(maps.Keys(s)) {
		packed = store.AppendString(store.AppendString(packed, name), string(s[name]))
	}
	if len(s) > 0 {
		digest = fmt.Appendf(nil, "%x", xxh3.Hash(packed))
	}
	notes[rowNotes+key.suffix()] = packed
	notes[digestNotes+key.suffix()] = digest
}

func loadSet(ctx context.Context, from store.Notes, key Key) (set, error) {
	name := rowNotes + key.suffix()
	notes, err := from.Notes(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the earlier figures: %w", err)
	}
	s := set{}
	d := store.NewDecoder(notes[name])
	for d.More() {
		document := d.Text()
		s[document] = slices.Clip(d.Bytes())
	}
	if d.Err() != nil {
		return nil, fmt.Errorf("the store's note %s is damaged. Import its file again: %w", name, d.Err())
	}
	return s, nil
}

// digests returns the digest of each stored set.
func digests(ctx context.Context, from store.Notes) (map[Key]string, error) {
	notes, err := from.Notes(ctx, digestNotes)
	if err != nil {
		return nil, fmt.Errorf("cannot look for earlier figures: %w", err)
	}
	all := make(map[Key]string, len(notes))
	for name, digest := range notes {
		repository, escaped, _ := strings.Cut(strings.TrimPrefix(name, digestNotes), "/")
		label, err := url.PathUnescape(strings.TrimSuffix(escaped, "/"))
		if err != nil {
			return nil, fmt.Errorf("the store's note %s has a damaged name: %w", name, err)
		}
		all[Key{repository, label}] = string(digest)
	}
	return all, nil
}

// Keys lists the stored sets, by repository and label.
func Keys(ctx context.Context, from store.Notes) ([]Key, error) {
	all, err := digests(ctx, from)
	return slices.SortedFunc(maps.Keys(all), Key.compare), err
}

// Repositories lists the repositories that have earlier figures.
func Repositories(ctx context.Context, from store.Notes) (names []string, err error) {
	keys, err := Keys(ctx, from)
	for _, key := range keys {
		names = append(names, key.Repository)
	}
	return slices.Compact(names), err
}
