package catalog

import (
	"bytes"
	"context"
	"encoding/binary"

	"github.com/klauspost/compress/s2"
	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// shelfFormat must be raised whenever the same entries would give other summaries, tables or
// links: after a change of their layout, or of how sources are merged, keys claimed or texts folded.
// What was stored under another format is made anew.
const shelfFormat = 1

// The names of the parts that are about all repositories.
const (
	headName  = "head"
	linksName = "links"
)

const (
	// saveBytes is about how much is written to the store at once.
	saveBytes = 16 << 20
	// maxStoredBytes keeps a part well below what the stores take in one value. A larger one is made when it is needed.
	maxStoredBytes = 512 << 20
	wrapperBytes   = 16 // a checksum and a tag
)

// wrap compresses a part for the store. The tag says what it was made from.
func wrap(b []byte, tag uint64) []byte {
	value := binary.LittleEndian.AppendUint64(make([]byte, hashWidth), tag)
	value = append(value, s2.Encode(nil, b)...)
	binary.LittleEndian.PutUint64(value, xxh3.HashSeed(value[hashWidth:], shelfFormat))
	return value
}

// unwrap reports false for a value that is damaged or in another format.
func unwrap(value []byte) (b []byte, tag uint64, ok bool) {
	if len(value) < wrapperBytes || binary.LittleEndian.Uint64(value) != xxh3.HashSeed(value[hashWidth:], shelfFormat) {
		return nil, 0, false
	}
	b, err := s2.Decode(nil, value[wrapperBytes:])
	return b, binary.LittleEndian.Uint64(value[hashWidth:]), err == nil
}

// readShared returns a part that is about all repositories, or nil.
func (src *source) readShared(ctx context.Context, name string) (b []byte, tag uint64, err error) {
	err = src.store.Shelves(ctx, name, []string{""}, func(p store.ShelfPart) error {
		if unwrapped, its, ok := unwrap(p.Value); ok {
			b = unwrapped
			tag = its
		}
		return nil
	})
	return b, tag, err
}

// head holds the summaries of all shelves at one version of the catalog.
type head struct {
	version   int64
	names     int64 // the version of the table of names
	summaries []summary
	isStored  bool
}

func (c *Catalog) head() head {
	h := head{version: c.version, names: c.names}
	for _, s := range c.sorted {
		h.summaries = append(h.summaries, s.summary)
	}
	return h
}

func (h head) equals(other head) bool { return bytes.Equal(h.write(), other.write()) }

func (h head) write() []byte {
	b := binary.AppendVarint(nil, h.version)
	b = binary.AppendVarint(b, h.names)
	for _, s := range h.summaries {
		b = appendStrings(b, s.repository, s.firstName, s.host)
		b = binary.AppendVarint(b, s.version)
		for _, n := range [...]uint64{s.content, s.digest, s.links, uint64(s.documents), uint64(s.stock), uint64(s.withdrawn)} {
			b = binary.AppendUvarint(b, n)
		}
		b = appendNumber(b, len(s.conflicts))
		for _, conflict := range s.conflicts {
			b = appendTexts(store.AppendString(b, conflict.Key), conflict.Documents)
		}
	}
	return b
}

// readHead returns the stored head, or an empty one.
func (src *source) readHead(ctx context.Context) (head, error) {
	b, _, err := src.readShared(ctx, headName)
	r := newDecoder(b)
	h := head{version: r.Int(), names: r.Int(), isStored: true}
	for r.More() {
		s := summary{
			repository: r.text(), firstName: r.text(), host: r.text(), version: r.Int(),
			content: r.Uint(), digest: r.Uint(), links: r.Uint(), documents: int(r.Uint()), stock: int(r.Uint()), withdrawn: int(r.Uint()),
			conflicts: makeList[Conflict](&r),
		}
		for i := range s.conflicts {
			s.conflicts[i] = Conflict{Repository: s.repository, Key: r.text(), Documents: r.texts()}
		}
		h.summaries = append(h.summaries, s)
	}
	if r.Err() != nil {
		return head{}, err
	}
	return h, err
}

// Save writes to the store what this process has made from the entries, so that no other has to.
// The head comes last, since it sends its readers to the other parts.
func (c *Catalog) Save(ctx context.Context) error {
	var batch []store.ShelfPart
	var batched []*shelf
	size := 0
	add := func(repository, name string, b []byte, tag uint64) {
		if len(b) <= maxStoredBytes {
			value := wrap(b, tag)
			batch = append(batch, store.ShelfPart{Repository: repository, Name: name, Value: value})
			size += len(value)
		}
	}
	flush := func() error {
		if batch == nil {
			return nil
		}
		if err := c.store.PutShelves(ctx, c.version, batch); err != nil {
			return err
		}
		for _, s := range batched {
			s.unsaved.Store(false)
		}
		batch, batched, size = nil, nil, 0
		return nil
	}
	for _, s := range c.sorted {
		if !s.unsaved.Load() {
			continue
		}
		for p := range partCount {
			t := s.tables[p].Load()
			if t == nil {
				continue
			}
			b, err := t.read(0, t.size)
			if err != nil {
				c.fail(s, p, err)
				return c.Err()
			}
			add(s.repository, parts[p].name, b, t.content)
		}
		batched = append(batched, s)
		if size < saveBytes {
			continue
		}
		if err := flush(); err != nil {
			return err
		}
	}
	if c.links != nil && !c.links.saved.Load() {
		add("", linksName, c.links.write(), c.links.tag)
	}
	if c.version != 0 && !c.headSaved.Load() {
		add("", headName, c.head().write(), 0)
	}
	if err := flush(); err != nil {
		return err
	}
	c.headSaved.Store(true)
	if c.links != nil {
		c.links.saved.Store(true)
	}
	return nil
}
