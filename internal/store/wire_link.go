package store

import (
	"unsafe"

	"github.com/footfall-stats/footfall/event"
)

// AppendLink appends a link. Stores and messages hold this form, so it never changes.
func AppendLink(b []byte, l *event.Link) []byte {
	b = append(b, byte(l.Kind))
	for _, s := range [...]string{l.Repository, l.Site, l.Document, l.File, l.Path, l.MediaType} {
		b = AppendString(b, s)
	}
	return b
}

// ParseLink reads what AppendLink wrote. The link's fields share the memory of s.
func ParseLink(s string) (*event.Link, error) {
	r := NewDecoder(unsafe.Slice(unsafe.StringData(s), len(s))) //nolint:gosec // only read
	l := &event.Link{Kind: event.Kind(r.Byte())}
	for _, field := range [...]*string{&l.Repository, &l.Site, &l.Document, &l.File, &l.Path, &l.MediaType} {
		n := len(r.Bytes())
		end := len(s) - len(r.rest)
		*field = s[end-n : end]
	}
	return l, r.Err()
}
