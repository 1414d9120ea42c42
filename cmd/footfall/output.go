package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/term"

	"github.com/footfall-stats/footfall/internal/safefile"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// writeOutput writes a file that the user has named, whole or not at all. A link is
// followed and a pipe or device written to, since a rename would replace them.
func writeOutput(path string, fill func(io.Writer) error) error {
	if _, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: there is no directory %s. Make it, or name another", path, filepath.Dir(path))
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return safefile.Stream(path, fill)
	case info.IsDir():
		return fmt.Errorf("%s is a directory. Name a file", path)
	case info.Mode().IsRegular():
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
		return safefile.Stream(path, fill)
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(fill(file), file.Close())
}
