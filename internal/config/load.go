package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// maxSize keeps a log that was given as the settings file out of memory.
const maxSize = 4 << 20

// Load reads and checks a settings file. Platforms are the names that a
// repository's platform may take. If there is no such file, the error is
// fs.ErrNotExist; an error in a setting starts with the file and the line.
func Load(path string, platforms []string) (*Settings, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w; name a settings file with --config", cannotRead(path, err))
	}
	settings, err := read(path, data, platforms)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	settings.rereadable = err == nil && info.Mode().IsRegular()
	return settings, nil
}

func cannotRead(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: cannot read the settings: %w", path, err)
}

// read checks the content of a settings file.
func read(path string, data []byte, platforms []string) (*Settings, error) {
	settings := Defaults()
	settings.Path = path
	root, err := parse(toUTF8(data))
	if err == nil {
		err = settings.keys(filepath.Dir(path), platforms).read(root)
	}
	if err != nil {
		return nil, fmt.Errorf("%s:%w", path, err)
	}
	settings.origin = origin{content: data, platforms: platforms, values: map[string]string{}}
	root.collectValues("", settings.values)
	return settings, nil
}

// origin is what InForce needs to follow the file that settings came from.
type origin struct {
	content   []byte
	platforms []string
	// values holds the text of each value under its dotted key.
	values map[string]string
	// rereadable is false for a pipe, which gives its content only once.
	rereadable bool
	// absent is the file that would have been read in place of the defaults.
	absent string
	// places holds the index of each of the file's repositories, by name.
	places map[string]int
}

func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxSize+1))
	if err == nil && len(data) > maxSize {
		err = fmt.Errorf("the file is over the limit of %d MiB", maxSize>>20)
	}
	return data, err
}
