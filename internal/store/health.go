package store

import (
	"context"
	"errors"
)

// Health lets a caller find out that a store is damaged or has lost data.
type Health interface {
	// Check looks for damage in a time that does not grow with the store.
	Check(ctx context.Context) error
	// Verify is Check with a search for damage that may read the whole store.
	Verify(ctx context.Context) error
	// Extent returns figures, by name, that none of the store's methods ever lowers.
	// A figure that cannot be compared with earlier ones has a new name or is left out.
	Extent(ctx context.Context) (map[string]int64, error)
}

var (
	// ErrMissing means that there is no store where one was to be read.
	ErrMissing = errors.New("there is no store")
	// ErrReadOnly means that a store can be read but not changed.
	ErrReadOnly = errors.New("the store cannot be written to")
)
