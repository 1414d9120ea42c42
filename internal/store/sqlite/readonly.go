package sqlite

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/footfall-stats/footfall/internal/safefile"
	"github.com/footfall-stats/footfall/internal/store"
)

// immutable lets SQLite read without the files that it would make beside the store.
const immutable = "&immutable=1"

// OpenExisting is Open for a caller that only needs to read. It makes no store, and
// returns store.ErrMissing instead. If the directory cannot be written to, the store
// is read as it is, and each change fails with store.ErrReadOnly.
func OpenExisting(ctx context.Context, path string) (*Store, error) {
	ctx = store.WithTask(ctx, "open the store")
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, store.TaskError(ctx, err)
	}
	s, err := atFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w: the file is missing", path, store.ErrMissing)
	}
	if err != nil {
		return nil, err
	}
	if s.opened.Size() == 0 {
		return nil, fmt.Errorf("%s: %w: the file is empty", path, store.ErrMissing)
	}
	if s.readOnly != nil {
		s.name += "&mode=ro"
		// A write-ahead log holds the latest changes, and an immutable store would pass over it.
		if _, err := os.Stat(path + "-wal"); errors.Is(err, fs.ErrNotExist) {
			s.name += immutable
		}
	}
	return s.connect(ctx)
}

// OpenEmpty returns a new store that exists only in memory.
func OpenEmpty(ctx context.Context) (*Store, error) {
	s := &Store{path: "the empty store", name: uri(rand.Text()) + "&vfs=memdb"}
	return s.connect(ctx)
}

// atFile returns the store of an existing file, not yet connected.
func atFile(path string) (*Store, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open the store: %w. Check --data, and that this user may read the directory", err)
	}
	s := &Store{path: path, name: uri(path), opened: info}
	err = safefile.Probe(filepath.Dir(path))
	if errors.Is(err, syscall.EROFS) || errors.Is(err, fs.ErrPermission) {
		s.readOnly = readOnlyError(filepath.Dir(path), errors.Unwrap(err))
	}
	return s, nil
}

func readOnlyError(path string, cause error) error {
	return fmt.Errorf("%s: %w: %w. Run the command as the store's owner, on a disk that can be written to", path, store.ErrReadOnly, cause)
}

// checkUnchanged fails if a store that was read without locks has been written to
// meanwhile, by another user or through another mount.
func (s *Store) checkUnchanged() error {
	if !strings.HasSuffix(s.name, immutable) {
		return nil
	}
	info, err := os.Stat(s.path)
	if err != nil || !info.ModTime().Equal(s.opened.ModTime()) {
		return fmt.Errorf("%s changed while it was read, so the result may be wrong. Run the command again", s.path)
	}
	return nil
}
