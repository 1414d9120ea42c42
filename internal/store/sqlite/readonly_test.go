package sqlite

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/footfall-stats/footfall/internal/store"
)

func TestReadOnlyDirectory(t *testing.T) {
	if os.Geteuid() <= 0 {
		t.Skip("a directory's mode holds back neither root nor Windows")
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "footfall.db")
	note := map[string][]byte{"note": []byte("kept")}
	s, err := Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(s.SetNotes(t.Context(), note), s.Close(), os.Chmod(dir, 0o500)); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.Chmod(dir, 0o700) })

	if _, err := Open(t.Context(), path); !errors.Is(err, store.ErrReadOnly) {
		t.Errorf("Open: %v", err)
	}
	s, err = OpenExisting(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if notes, err := s.Notes(t.Context(), "note"); err != nil || string(notes["note"]) != "kept" {
		t.Errorf("Notes: %q, %v", notes, err)
	}
	if err := s.SetNotes(t.Context(), note); !errors.Is(err, store.ErrReadOnly) {
		t.Errorf("SetNotes: %v", err)
	}
}
