package catalog

import (
	"encoding/binary"
	"slices"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// Lean returns an empty catalog that keeps only what counting needs, in a small part of the memory.
// It has the digests, stocks and works of the full one, and resolves every link alike. But it
// lists no Documents, and those that it returns have little more than their ids.
func Lean() *Catalog { return &Catalog{lean: true} }

// IsLean reports whether the catalog descends from Lean.
func (c *Catalog) IsLean() bool { return c.lean }

// pack replaces the entries by what Resolve reads of them.
func (s *shelf) pack() {
	s.starts = make([]int, len(s.entries))
	var b []byte
	for i, e := range s.entries {
		s.starts[i] = len(b)
		b = store.AppendString(b, e.ID)
		b = binary.AppendUvarint(b, uint64(e.label))
		b = store.AppendFlag(b, e.NotDocument)
		b = store.AppendFlag(b, e.feedOnly)
		b = binary.AppendUvarint(b, uint64(len(e.Files)))
		for i := range e.Files {
			b = e.appendFile(b, &e.Files[i])
		}
	}
	s.packed = slices.Clone(b) // The copy has no room to spare.
	s.entries = nil
}

func (e *entry) appendFile(b []byte, f *File) []byte {
	b = store.AppendString(b, f.Name)
	b = store.AppendString(b, f.Folder)
	b = store.AppendString(b, string(f.Role))
	b = store.AppendFlag(b, f.Declared)
	if f.Role == FullText {
		b = store.AppendString(b, f.MediaType)
		b = binary.AppendVarint(b, f.Size)
	}
	// The index finds a file by its keys. They are read only to name it, or to let a derived file count.
	keys := f.Keys
	if len(keys) > 0 && (!f.counts() || f.Role == FullText && e.nameOf(f) == f.Name) {
		keys = nil
	}
	b = binary.AppendUvarint(b, uint64(len(keys)))
	for _, key := range keys {
		b = store.AppendString(b, key)
	}
	return b
}

func (p place) unpack() *entry {
	r := store.NewDecoder(p.shelf.packed[p.shelf.starts[p.number]:])
	e := &entry{place: p}
	e.Repository = p.shelf.repository
	e.ID = r.Text()
	e.label = uint32(r.Uint())
	e.NotDocument = r.Byte() == 1
	e.feedOnly = r.Byte() == 1
	e.Files = make([]File, r.Uint())
	for i := range e.Files {
		f := &e.Files[i]
		f.Name = r.Text()
		f.Folder = r.Text()
		f.Role = Role(r.Text())
		f.Declared = r.Byte() == 1
		if f.Role == FullText {
			f.MediaType = r.Text()
			f.Size = r.Int()
		}
		for range r.Uint() {
			f.Keys = append(f.Keys, r.Text())
		}
	}
	return e
}

// entryCache spares a lean catalog the unpacking of much-read documents. A place has one slot in it.
type entryCache [1 << 15]atomic.Pointer[entry]

func (c *Catalog) entryAt(p place) *entry {
	if !c.lean {
		return p.shelf.entries[p.number]
	}
	slot := &c.unpacked[(xxh3.HashString(p.shelf.repository)+uint64(p.number))%uint64(len(c.unpacked))]
	e := slot.Load()
	if e == nil || e.place != p {
		e = p.unpack()
		slot.Store(e)
	}
	return e
}
