package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/safefile"
)

func outputIsTerminal() bool { return term.IsTerminal(int(os.Stdout.Fd())) }

// showProgress gives a command a progress bar, if standard error is a terminal.
// One that keeps running has none: its work never ends, and it has a log.
func showProgress(cmd *cobra.Command) {
	display := progress.On(os.Stderr)
	if display == nil || cmd.Flags().Lookup("listen") != nil {
		return
	}
	cmd.SetContext(display.Attach(cmd.Context()))
	cmd.SetErr(display)
	cmd.SetOut(display.Results(os.Stdout))
	slog.SetDefault(slog.New(slog.NewTextHandler(display, nil)))
}

// writeOutput writes a file that the user has named, whole or not at all. A link is
// followed and a pipe or device written to, since a rename would replace them.
func writeOutput(path string, fill func(io.Writer) error) error {
	return asCaller(fill, func(fill func(io.Writer) error) error { return writeFile(path, fill) })
}

func writeFile(path string, fill func(io.Writer) error) error {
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
		path, err = filepath.EvalSymlinks(path)
		if err != nil {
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
