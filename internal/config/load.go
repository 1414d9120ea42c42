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
		if pathError, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathError.Err
		}
		return nil, fmt.Errorf("%s: cannot read the settings: %w; name a settings file with --config", path, err)
	}
	settings := Defaults()
	settings.Path = path
	root, err := parse(toUTF8(data))
	if err == nil {
		err = settings.keys(filepath.Dir(path), platforms).read(root)
	}
	if err != nil {
		return nil, fmt.Errorf("%s:%w", path, err)
	}
	return settings, nil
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
