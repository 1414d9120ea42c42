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
	if s == "" {
		return &event.Link{}, ErrDamaged
	}
	l := &event.Link{Kind: event.Kind(s[0])}
	return l, SplitTexts(s[1:], &l.Repository, &l.Site, &l.Document, &l.File, &l.Path, &l.MediaType)
}

// SplitTexts reads what AppendString wrote, once for each field. The fields share the memory of s.
func SplitTexts(s string, fields ...*string) error {
	r := NewDecoder(unsafe.Slice(unsafe.StringData(s), len(s))) //nolint:gosec // only read
	for _, field := range fields {
		n := len(r.Bytes())
		end := len(s) - len(r.rest)
		*field = s[end-n : end]
	}
	return r.Err()
}
