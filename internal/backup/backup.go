package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/store"
)

// backedUpFiles are the files of the data directory that belong to a store.
var backedUpFiles = [...]string{config.KeyFile, config.FeedTokenFile, config.AdminTokenFile, config.TrackerFile, config.SettingsFile}

// Archived says what a backup holds.
type Archived struct{ Months, Events, CatalogEntries int64 }

func (a *Archived) add(p store.Piece) {
	a.Events += int64(len(p.Events))
	if p.Lengths != nil {
		a.Months++
	}
}

const (
	entriesPerFrame = 5_000
	cellsPerFrame   = 50_000
)

// CheckPath refuses a path at which a backup would replace anything but an earlier one.
func CheckPath(path string) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		return nil
	} else if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		if beginsAsBackup(file) {
			return nil
		}
	}
	return fmt.Errorf("%s exists and is no backup. Name a new file, or - for standard output", path)
}

// Write writes the store, with its key, tokens and settings. Others may go on using it.
func Write(ctx context.Context, in *counting.Counts, out io.Writer) (total Archived, err error) {
	// The notes come before the events: a position in a log is then never ahead of them.
	head, err := backupHead(ctx, in)
	if err != nil {
		return total, err
	}
	w, err := newArchiveWriter(out, head)
	if err != nil {
		return total, err
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return total, err
	}
	_, task := progress.StartParts(ctx, "Backing up", progress.Events, len(months))
	defer task.End()
	show := showPieces(task)
	var entries []store.CatalogEntry
	err = store.BackEnd(in.Store).Catalog(ctx, store.CatalogQuery{}, func(e store.CatalogEntry) (err error) {
		total.CatalogEntries++
		entries = append(entries, e)
		if len(entries) == entriesPerFrame {
			err = w.Catalog(entries)
			entries = entries[:0]
		}
		return err
	})
	if err == nil && len(entries) > 0 {
		err = w.Catalog(entries)
	}
	if err == nil {
		err = in.Store.Dump(ctx, func(p store.Piece) error {
			total.add(p)
			show(p)
			if err := w.Piece(p); err != nil || !p.Sealed {
				return err
			}
			return backupCells(ctx, in, w, store.Piece{Month: p.Month})
		})
	}
	if err != nil {
		return total, fmt.Errorf("cannot write the backup: %w", err)
	}
	earlier, err := history.Keys(ctx, in.Store)
	if err != nil {
		return total, err
	}
	if total == (Archived{}) && len(earlier) == 0 {
		return total, fmt.Errorf("the store is empty, so there is nothing to back up (data directory: %s). Check --data and --store", in.Dir)
	}
	return total, w.Close()
}

// showPieces follows a dump. A month's places in the feed stand for its length.
func showPieces(task *progress.Task) func(store.Piece) {
	var places int64
	return func(p store.Piece) {
		if p.Lengths != nil {
			task.Next(p.Month.String())
			places = 0
			for _, n := range p.Lengths {
				places += n
			}
		}
		task.Advance(float64(len(p.Places))/float64(max(places, 1)), len(p.Events))
	}
}

func backupCells(ctx context.Context, in *counting.Counts, w *archiveWriter, p store.Piece) error {
	err := store.BackEnd(in.Store).Cells(ctx, store.Query{From: p.Month.First(), Until: p.Month.Last()}, func(c store.Cell) (err error) {
		if n := len(p.Cells); n >= cellsPerFrame && p.Cells[n-1].Document != c.Document {
			err = w.Piece(p)
			p.Cells = nil
		}
		p.Cells = append(p.Cells, c)
		return err
	})
	if err != nil || len(p.Cells) == 0 {
		return err
	}
	return w.Piece(p)
}

// storeLine would lead a restored copy back to the original, and may hold a password.
var storeLine = regexp.MustCompile(`(?m)^\x{feff}?[ \t]*["']?store["']?[ \t]*=.*$`)

func backupHead(ctx context.Context, in *counting.Counts) (head archiveHead, err error) {
	if _, err := in.ID(ctx); err != nil && !errors.Is(err, store.ErrReadOnly) { // the feed's identifiers hold it
		return head, err
	}
	id, err := in.Store.Identity(ctx)
	if err != nil {
		return head, err
	}
	head = archiveHead{Made: time.Now().UTC(), Key: id.Key, TimeZone: id.TimeZone, Files: map[string][]byte{}}
	for _, name := range backedUpFiles {
		path := filepath.Join(in.Dir, name)
		if name == config.SettingsFile {
			path = in.Settings.Current().Path
		}
		if content, err := os.ReadFile(path); err == nil {
			head.Files[name] = content
		} else if !errors.Is(err, fs.ErrNotExist) {
			return head, fmt.Errorf("cannot read a file for the backup: %w", err)
		}
	}
	if settings, ok := head.Files[config.SettingsFile]; ok {
		head.Files[config.SettingsFile] = storeLine.ReplaceAll(settings, nil)
	}
	if head.Files[config.KeyFile] != nil {
		if _, err := in.Key(ctx); err != nil {
			return head, err
		}
	} else if id.Key != "" {
		fmt.Fprintf(in.Messages, "Warning: %s has no file \"key\", so the backup has none. Keep a shipper's copy safe.\n", in.Dir)
	}
	if other, err := in.CountedOtherwise(ctx); err != nil {
		return head, err
	} else if other {
		fmt.Fprintln(in.Messages, "Warning: the counts were made with other settings than the backup holds. Name their file with --config.")
	}
	head.Notes, err = store.BackEnd(in.Store).Notes(ctx, "")
	maps.DeleteFunc(head.Notes, func(name string, _ []byte) bool {
		return name == counting.CatalogDigestNote || name == counting.CopyIDNote || strings.HasPrefix(name, monitor.NotePrefix) ||
			strings.HasPrefix(name, counting.BasisNotes)
	})
	return head, err
}
