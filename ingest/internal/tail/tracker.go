package tail

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/internal/logfile"
)

const (
	// A file that changed this recently stays open, so that it can still be read
	// when it is deleted or moved out of sight.
	holdRecent = 24 * time.Hour
	// Such a file is given up when it has not grown for this long.
	holdHidden = 5 * time.Minute
)

// Tracker knows how far each file has been read. It is for one goroutine at a time.
type Tracker struct {
	notes          Notes
	prefix, secret string
	now            func() time.Time
	patterns       []*pattern
	originals      map[string]string

	files     []*file
	unlisted  map[string]error
	orphans   []*orphan
	postponed bool // the last scan left a file for later
	saved     map[string]string
	dirty     bool
}

// New returns a tracker whose positions belong to the key and the repository.
func New(patterns []string, notes Notes, key *anonymize.Key, repository string, now func() time.Time) *Tracker {
	t := &Tracker{notes: notes, secret: key.Tag([]byte("following " + repository)), now: now, saved: map[string]string{}, dirty: true}
	t.prefix = "position/" + t.tag(nil) + "/"
	for _, text := range patterns {
		path, err := filepath.Abs(text)
		if err != nil {
			path = text
		}
		p := &pattern{text: text, id: t.tag([]byte(path)), history: history{Since: now().Unix()}}
		if !slices.ContainsFunc(t.patterns, func(q *pattern) bool { return q.id == p.id }) {
			t.patterns = append(t.patterns, p)
		}
	}
	return t
}

// Changes is the result of a scan.
type Changes struct {
	// Parts are to be read, oldest first. One that is not read is offered again by the next scan.
	Parts []*Part
	// Lost holds the paths of files that vanished while they could still grow.
	Lost []string
}

// Scan looks for text that was not yet read under the settings with the given
// digest. With final set it waits for nothing, and takes each file as finished.
// The first scan must be final, or it would later read files rotated before the start.
func (t *Tracker) Scan(digest string, final bool) Changes {
	l := list(t.patterns, t.originals)
	t.originals = l.originals
	t.unlisted = l.problems
	t.postponed = false
	t.match(l)
	var changes Changes
	var known index
	for _, f := range t.files {
		switch {
		case f.upToDate(digest, t.now()):
		case !final && f.waited < patienceScans && f.mayBeIncomplete():
			t.postponed = true
			f.waited++
		default:
			if known == nil {
				known = t.index()
			}
			if part := t.examine(f, known, digest, final); part != nil {
				changes.Parts = append(changes.Parts, part)
			}
		}
		f.lastScan = f.info
	}
	for _, p := range t.patterns {
		p.known = true
	}
	changes.Lost = t.dropOrphans()
	slices.SortStableFunc(changes.Parts, func(a, b *Part) int { return a.info.ModTime().Compare(b.info.ModTime()) })
	return changes
}

// Problems says by path or pattern why it cannot be read.
func (t *Tracker) Problems() map[string]error {
	problems := map[string]error{}
	maps.Copy(problems, t.unlisted)
	for _, f := range t.files {
		// A rotated file from before the first start is not wanted anyway.
		if f.problem != nil && (f.named || f.info.ModTime().Unix() >= f.pattern.Since) {
			problems[f.path] = f.problem
		}
	}
	return problems
}

// match makes t.files the listed files, and the hidden ones that are still open.
func (t *Tracker) match(l *listing) {
	files := make([]*file, len(l.entries))
	var moved, hidden []*file
	for _, f := range t.files {
		if i, ok := l.index[f.path]; ok && files[i] == nil && os.SameFile(f.info, l.entries[i].info) {
			files[i] = f
		} else {
			moved = append(moved, f)
		}
	}
	for i, e := range l.entries {
		if files[i] == nil {
			files[i] = &file{}
			if j := slices.IndexFunc(moved, func(f *file) bool { return os.SameFile(f.info, e.info) }); j >= 0 {
				files[i] = moved[j]
				moved = slices.Delete(moved, j, j+1)
				files[i].done = nil
			}
		}
		files[i].entry = e
		files[i].hiddenSince = time.Time{}
	}
	for _, f := range moved {
		keep := t.refreshHidden(f)
		if keep {
			hidden = append(hidden, f)
			continue
		}
		if f.handle != nil || t.now().Sub(f.info.ModTime()) > holdRecent {
			f.at.Live = "" // it was read to its end
		}
		f.close()
		t.release(f)
	}
	t.files = slices.Concat(files, hidden)
}

// refreshHidden looks at an open file to which no pattern leads any more, and
// reports whether it is still worth keeping.
func (t *Tracker) refreshHidden(f *file) bool {
	if f.handle == nil {
		return false
	}
	info, err := f.handle.Stat()
	if err != nil {
		f.close()
		return false
	}
	if f.hiddenSince.IsZero() || !unchanged(f.info, info) {
		f.hiddenSince = t.now()
		f.done = nil
	}
	f.info = info
	return t.now().Sub(f.hiddenSince) < holdHidden
}

// release turns a file's position into an orphan, because a copy of the file may yet fit it.
func (t *Tracker) release(f *file) {
	if f.at.HeadLength > 0 {
		t.orphans = append(t.orphans, &orphan{patternPosition: patternPosition{f.at, f.pattern}})
		f.at = Position{}
		t.dirty = true
	}
}

// An index holds positions by the length and the tag of their head.
type index map[int]map[string][]Position

func (t *Tracker) index() index {
	known := index{}
	for m := range t.positions {
		if known[m.HeadLength] == nil {
			known[m.HeadLength] = map[string][]Position{}
		}
		known[m.HeadLength][m.Head] = append(known[m.HeadLength][m.Head], m.Position)
	}
	return known
}

// examine finds where a file's unread text begins. It returns nil if there is none.
func (t *Tracker) examine(f *file, known index, digest string, final bool) *Part {
	f.done = nil
	f.again = time.Time{}
	f.waited = 0
	part, err := t.open(f)
	f.problem = err
	if err != nil {
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, errReplaced) {
			// The file was rotated just now, and the next scan finds it again.
			f.problem = nil
			t.postponed = true
		} else {
			f.markRead(f.info, digest, t.now().Add(retryFile))
		}
		f.close()
		return nil
	}
	defer t.closeIfIdle(f)
	part.digest = digest
	part.finished = final || f.compressed
	var fitting []Position
	for length, byHead := range known {
		fitting = append(fitting, byHead[f.headTag(t, length)]...)
	}
	slices.SortFunc(fitting, func(a, b Position) int {
		return cmp.Or(cmp.Compare(b.Offset, a.Offset), cmp.Compare(b.Packed, a.Packed))
	})
	if f.headTag(t, f.at.HeadLength) != f.at.Head {
		t.release(f)
	}
	// A rotated file that was there before the first start is not read, unless
	// reading it has begun under another name.
	passed := !f.pattern.known || slices.ContainsFunc(fitting, func(p Position) bool { return p.Passed && p.HeadLength == len(f.head) })
	if passed && !f.named && f.hiddenSince.IsZero() && !slices.ContainsFunc(fitting, func(p Position) bool { return !p.Passed }) {
		part.from.Passed = true
		part.Reach(part.from)
		f.markRead(part.info, digest, time.Time{})
		return nil
	}
	for _, p := range fitting {
		if p.Offset > 0 && p.Reading == digest && (f.compressed && p.Packed == part.info.Size() || part.fits(p)) {
			part.from = p
			break
		}
	}
	part.Reach(part.from)
	if part.Unread() == 0 {
		f.markRead(part.info, digest, time.Time{})
		return nil
	}
	return part
}

// closeIfIdle closes a file that need not stay open.
func (t *Tracker) closeIfIdle(f *file) {
	// Windows would refuse to rename an open file.
	if f.hiddenSince.IsZero() && (f.compressed || runtime.GOOS == "windows" || t.now().Sub(f.info.ModTime()) > holdRecent) {
		f.close()
	}
}

func (t *Tracker) open(f *file) (*Part, error) {
	if err := f.open(); err != nil {
		return nil, err
	}
	part := &Part{Name: f.path, tracker: t, file: f, info: f.info}
	part.rotated = !f.named || !f.hiddenSince.IsZero() || original(filepath.Base(f.path)) != filepath.Base(f.path)
	err := f.readHead()
	if errors.Is(err, logfile.ErrCutOff) {
		err = nil // reading gives the whole lines, and then this error
	}
	part.compressed = f.compressed
	part.head = f.head
	part.OtherKind = logfile.OtherKind(f.head)
	part.Found = f.found
	part.first = f.first
	return part, err
}

// Close closes the files.
func (t *Tracker) Close() {
	for _, f := range t.files {
		if f.handle != nil {
			_ = f.handle.Close() // it was only read
		}
	}
}

// Notes keeps the positions, as small named values.
type Notes interface {
	Notes(ctx context.Context, prefix string) (map[string][]byte, error)
	SetNotes(ctx context.Context, notes map[string][]byte) error
}
