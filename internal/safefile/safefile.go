// Package safefile writes private files (0600) so that a crash, a full
// disk or a second process never leaves one half written.
package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Create writes a file unless it exists.
func Create(path string, content []byte) error {
	return write(path, writing(content), func(temporary string) error {
		// Unlike a rename, a link fails if another process was first.
		err := os.Link(temporary, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return nil
		}
		if _, err := os.Stat(path); err == nil {
			return nil
		}
		return os.Rename(temporary, path) // a file system without links
	})
}

// Replace writes a file in place of any that exists.
func Replace(path string, content []byte) error { return Stream(path, writing(content)) }

// Stream is Replace for content that is too large for memory.
func Stream(path string, fill func(io.Writer) error) error {
	return write(path, fill, func(temporary string) error { return os.Rename(temporary, path) })
}

func writing(content []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}
}

func write(path string, fill func(io.Writer) error, publish func(temporary string) error) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(dir, "."+filepath.Base(path)+"-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	if err = errors.Join(fill(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := publish(file.Name()); err != nil {
		return err
	}
	// Windows cannot sync a directory, and does not need to.
	if d, err := os.Open(dir); err == nil {
		_ = d.Sync()
		_ = d.Close()
	}
	return nil
}

// Probe says why no file can be made in a directory, or returns nil. Only an attempt
// tells, since mounts, modes and access lists all have a say.
func Probe(dir string) error {
	file, err := os.CreateTemp(dir, ".probe-*")
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}
