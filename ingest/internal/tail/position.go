package tail

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

const (
	headSize = 4096
	tailSize = 256

	keepGone   = 7 * 24 * time.Hour   // a position whose file is not found
	keepUnused = 400 * 24 * time.Hour // the positions of a pattern that nobody follows
)

// Position says how far a text was read. It fits every file whose text, once
// unpacked, begins with the same bytes and has the same bytes before Offset.
type Position struct {
	Head       string `json:"head"` // of the first HeadLength bytes after any NULs
	HeadLength int    `json:"head_length"`
	Tail       string `json:"tail,omitempty"`
	Offset     int64  `json:"offset,omitempty"`
	Lines      int64  `json:"lines,omitempty"`
	// Header is the W3C #Fields line, or the header of a table, in force at Offset.
	Header string `json:"header,omitempty"`
	// Taken is set if Offset lies in a line whose beginning has become an event.
	Taken bool `json:"taken,omitempty"`
	// Packed is the size of a compressed file that was read to its end.
	Packed int64 `json:"packed,omitempty"`
	// Passed marks a rotated file from before the first start, which is not read.
	Passed bool `json:"passed,omitempty"`
	// Reading is the digest of the settings under which the lines were read.
	Reading string `json:"reading,omitempty"`
	// Live is the file's path while a server may still add to it.
	Live string `json:"live,omitempty"`
	// Gone is the Unix time since which no file fits.
	Gone int64 `json:"gone,omitempty"`
}

// A patternPosition is a position with the pattern that it is kept for.
type patternPosition struct {
	Position
	pattern *pattern // nil: one that another process follows
}

// history is the note of a pattern, in Unix times.
type history struct {
	Since int64 `json:"since"`
	Used  int64 `json:"used"`
}

func (t *Tracker) tag(content []byte) string {
	mac := hmac.New(sha256.New, []byte(t.secret))
	mac.Write(content)
	return hex.EncodeToString(mac.Sum(nil)[:12])
}

// Load reads the notes PREFIX/PATTERN/ and PREFIX/PATTERN/POSITION. It must
// succeed once before Scan. A note that cannot be understood is ignored.
func (t *Tracker) Load(ctx context.Context) error {
	notes, err := t.notes.Notes(ctx, t.prefix)
	if err != nil {
		return fmt.Errorf("cannot read the positions in the logs: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(notes)) {
		id, position, _ := strings.Cut(strings.TrimPrefix(name, t.prefix), "/")
		var h history
		_ = json.Unmarshal(notes[t.prefix+id+"/"], &h)
		var m patternPosition
		if i := slices.IndexFunc(t.patterns, func(p *pattern) bool { return p.id == id }); i >= 0 {
			m.pattern = t.patterns[i]
			m.pattern.history = h
			m.pattern.known = true
		}
		if m.pattern != nil || t.now().Sub(time.Unix(h.Used, 0)) > keepUnused {
			t.saved[name] = string(notes[name]) // so Save deletes it unless it is wanted
		}
		if position == "" {
			continue
		}
		err := json.Unmarshal(notes[name], &m.Position)
		if err == nil && m.HeadLength > 0 && m.Offset >= 0 {
			t.orphans = append(t.orphans, &orphan{patternPosition: m})
		}
	}
	return nil
}

// Save writes the positions that changed. With none it writes nothing.
func (t *Tracker) Save(ctx context.Context) error {
	if !t.dirty {
		return nil
	}
	wanted := map[string]string{}
	for m := range t.positions {
		if m.pattern != nil {
			value, err := json.Marshal(m.Position)
			if err != nil {
				return err
			}
			wanted[t.prefix+m.pattern.id+"/"+t.tag(value)] = string(value)
		}
	}
	for _, p := range t.patterns {
		p.Used = t.now().Truncate(24 * time.Hour).Unix()
		value, err := json.Marshal(p.history)
		if err != nil {
			return err
		}
		wanted[t.prefix+p.id+"/"] = string(value)
	}
	changes := map[string][]byte{}
	for name := range t.saved {
		if wanted[name] == "" {
			changes[name] = nil
		}
	}
	for name, value := range wanted {
		if t.saved[name] != value {
			changes[name] = []byte(value)
		}
	}
	if len(changes) > 0 {
		if err := t.notes.SetNotes(ctx, changes); err != nil {
			return fmt.Errorf("cannot save the positions in the logs: %w", err)
		}
	}
	t.saved = wanted
	t.dirty = false
	return nil
}

// positions yields every position that is known.
func (t *Tracker) positions(yield func(patternPosition) bool) {
	for _, f := range t.files {
		if f.at.HeadLength > 0 && !yield(patternPosition{f.at, f.pattern}) {
			return
		}
	}
	for _, l := range t.orphans {
		if !yield(l.patternPosition) {
			return
		}
	}
}

// An orphan is a position that belongs to no file at present.
type orphan struct {
	patternPosition
	missed int // scans that did not find its file
}

// patienceScans is the number of scans after which a file counts as gone. One scan
// can miss a file that is being renamed.
const patienceScans = 3

// dropOrphans drops the orphans that a file has taken over or that are old, and returns the
// paths of live files that have vanished.
func (t *Tracker) dropOrphans() (lost []string) {
	if t.postponed {
		return nil
	}
	var heads map[int]map[string]bool
	found := func(p Position) bool {
		if heads == nil {
			heads = map[int]map[string]bool{}
		}
		if heads[p.HeadLength] == nil {
			heads[p.HeadLength] = map[string]bool{}
			for _, f := range t.files {
				heads[p.HeadLength][f.headTag(t, p.HeadLength)] = true
			}
		}
		return heads[p.HeadLength][p.Head]
	}
	t.orphans = slices.DeleteFunc(t.orphans, func(l *orphan) bool {
		if l.pattern == nil {
			return false
		}
		if found(l.Position) || l.Gone != 0 && t.now().Sub(time.Unix(l.Gone, 0)) > keepGone {
			t.dirty = true
			return true
		}
		l.missed++
		if l.missed >= patienceScans && l.Gone == 0 {
			if l.Live != "" {
				lost = append(lost, l.Live)
			}
			l.Gone = t.now().Unix()
			t.dirty = true
		}
		return false
	})
	return lost
}

// NeedsRescan reports whether more scans are needed to tell where a file has gone.
func (t *Tracker) NeedsRescan() bool {
	return t.postponed || slices.ContainsFunc(t.orphans, func(l *orphan) bool { return l.pattern != nil && l.Gone == 0 })
}
