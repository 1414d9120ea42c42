// Package logfile finds log files and reads them as lines of UTF-8, however
// they were saved or compressed.
package logfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// File is one input.
type File struct {
	Path string
	Size int64
	// Stream is set for standard input and pipes, which can be read only once.
	Stream bool
	// Found is set for a file that nobody named, but that lies in a directory.
	Found bool
	// Err says why the path cannot be read. It does not repeat the path.
	Err error
}

// List replaces each directory among paths by the files below it, in the order
// of their names. Symbolic links are followed.
func List(paths []string) []File {
	var files []File
	for _, path := range paths {
		if path == Stdin {
			if stdin := (File{Path: Stdin, Stream: true}); !slices.Contains(files, stdin) {
				files = append(files, stdin)
			}
			continue
		}
		before := len(files)
		files = walk(files, path, nil)
		if len(files) == before {
			files = append(files, File{Path: path, Err: errors.New("the directory holds no files")})
		}
	}
	return files
}

func walk(files []File, path string, parents []fs.FileInfo) []File {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return append(files, File{Path: path, Err: withoutPath(err)})
	case info.Mode().IsRegular():
		return append(files, File{Path: path, Size: info.Size(), Found: len(parents) > 0})
	case !info.IsDir() && len(parents) == 0:
		return append(files, File{Path: path, Stream: true})
	case !info.IsDir():
		return files // a pipe that nobody named might block for ever
	case slices.ContainsFunc(parents, func(p fs.FileInfo) bool { return os.SameFile(p, info) }):
		return files
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		files = append(files, File{Path: path, Err: withoutPath(err)})
	}
	for _, entry := range entries {
		files = walk(files, filepath.Join(path, entry.Name()), append(parents, info))
	}
	return files
}

// Name is what messages call the file.
func (f File) Name() string {
	if f.Path == Stdin {
		return "standard input"
	}
	return f.Path
}

// Open opens any file but standard input. Its error does not repeat the path.
func (f File) Open() (*os.File, error) {
	if f.Err != nil {
		return nil, f.Err
	}
	file, err := os.Open(f.Path)
	return file, withoutPath(err)
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
