package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/footfall-stats/footfall/internal/safefile"
)

const notesFileVersion = 1

// NotesFile keeps notes of text in a JSON file, for a host without a store.
// Several processes may share it.
func NotesFile(path string) Notes { return notesFile(path) }

type notesFile string

type notesFileContent struct {
	Version int               `json:"version"`
	Notes   map[string]string `json:"notes"`
}

func (p notesFile) read() (map[string]string, error) {
	text, err := os.ReadFile(string(p))
	if errors.Is(err, fs.ErrNotExist) {
		return map[string]string{}, nil
	} else if err != nil {
		return nil, fmt.Errorf("cannot read the file of positions: %w", err)
	}
	var content notesFileContent
	err = json.Unmarshal(text, &content)
	switch {
	case content.Version > notesFileVersion:
		return nil, fmt.Errorf("%s: the file has version %d, and this release reads version %d. Upgrade Footfall", p, content.Version, notesFileVersion)
	case err != nil || content.Notes == nil:
		return nil, fmt.Errorf("%s: the file of positions is damaged. Delete it and name the rotated logs too; nothing counts twice", p)
	}
	return content.Notes, nil
}

func (p notesFile) Notes(_ context.Context, prefix string) (map[string][]byte, error) {
	all, err := p.read()
	notes := map[string][]byte{}
	for name, value := range all {
		if strings.HasPrefix(name, prefix) {
			notes[name] = []byte(value)
		}
	}
	return notes, err
}

func (p notesFile) SetNotes(ctx context.Context, notes map[string][]byte) error {
	if err := os.MkdirAll(filepath.Dir(string(p)), 0o700); err != nil {
		return fmt.Errorf("cannot write the file of positions: %w", err)
	}
	lock := flock.New(string(p) + ".lock")
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); err != nil {
		return fmt.Errorf("cannot lock %s: %w", p, err)
	}
	defer lock.Close()
	all, err := p.read()
	if err != nil {
		return err
	}
	for name, value := range notes {
		all[name] = string(value)
		if len(value) == 0 {
			delete(all, name)
		}
	}
	text, err := json.MarshalIndent(notesFileContent{notesFileVersion, all}, "", "\t")
	if err != nil {
		return err
	}
	return safefile.Replace(string(p), text)
}
