package backup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/safefile"
	"github.com/footfall-stats/footfall/internal/store"
)

// restoringNote holds the digest of the backup that a store is being filled from.
const restoringNote = "restoring"

// RefuseHalfRestored fails for a store whose restoring has not ended.
func RefuseHalfRestored(ctx context.Context, s store.Notes) error {
	notes, err := s.Notes(ctx, restoringNote)
	if err == nil && len(notes) > 0 {
		err = errors.New(`the store is being restored, or that was cut off. Run "footfall restore" with the same backup to finish it`)
	}
	return err
}

// Restore fills an empty store from a backup and counts it. It puts the key, the
// tokens and the settings into the data directory where that has none. It calls open for
// the store once the backup has proved whole.
func Restore(ctx context.Context, path, dir string, open func() (store.Store, error), settings *config.Settings, messages io.Writer) (total Archived, err error) {
	if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() {
		return total, fmt.Errorf("%s is not a plain file. A backup is read twice, to check it before anything is written, so save it in a file and name that", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return total, fmt.Errorf("cannot open the backup: %w", err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return total, err
	}
	var head archiveHead
	var unsealed []event.Month
	checking := progress.Start(ctx, "Checking", progress.Bytes, info.Size())
	digest, err := readArchive(checking.Reader(file), archiveVisitor{
		Head:    func(h archiveHead) error { head = h; return nil },
		Catalog: func(entries []store.CatalogEntry) error { total.CatalogEntries += int64(len(entries)); return nil },
		Piece: func(p store.Piece) error {
			total.add(p)
			if p.Lengths != nil && !p.Sealed {
				unsealed = append(unsealed, p.Month)
			}
			return ctx.Err()
		},
	})
	checking.End()
	if err == nil {
		_, err = file.Seek(0, io.SeekStart)
	}
	if err != nil {
		return total, fmt.Errorf("%s: %w", path, err)
	}
	s, err := open()
	if err != nil {
		return total, err
	}
	defer s.Close()
	in := &counting.Counts{Dir: dir, Settings: config.NewInForce(settings), Store: s, Messages: messages}
	filling := progress.Start(ctx, "Restoring", progress.Bytes, info.Size())
	err = fill(ctx, in, filling.Reader(file), head, digest, unsealed)
	filling.End()
	if err != nil {
		return total, err
	}
	if other, err := in.CountedOtherwise(ctx); err != nil {
		return total, err
	} else if other {
		fmt.Fprintln(messages, "Warning: the counts were made with other settings than these, so they may differ now. Name their file with --config.")
	}
	if err := in.Settle(ctx); err != nil {
		return total, err
	}
	if through, err := in.SealedThrough(ctx); err != nil {
		return total, err
	} else if through != 0 { // the backup may have caught a sealing half-way
		if err := in.Seal(ctx, through); err != nil {
			return total, err
		}
	}
	return total, s.SetNotes(ctx, map[string][]byte{restoringNote: nil})
}

func fill(ctx context.Context, in *counting.Counts, file io.Reader, head archiveHead, digest string, unsealed []event.Month) error {
	release, err := in.Store.LockCounting(ctx)
	if err != nil {
		return err
	}
	defer release()
	if err := checkEmpty(ctx, in, digest); err != nil {
		return err
	}
	if err := checkKeyReaches(in, head, unsealed); err != nil {
		return err
	}
	if err := restoreFiles(in, head); err != nil {
		return err
	}
	if err := in.Store.SetNotes(ctx, map[string][]byte{restoringNote: []byte(digest)}); err != nil {
		return err
	}
	if err := in.Store.Bind(ctx, store.Identity{Key: head.Key, TimeZone: head.TimeZone}); err != nil {
		return err
	}
	before, err := in.Store.Months(ctx)
	if err != nil {
		return err
	}
	var sealed []event.Month
	_, err = readArchive(file, archiveVisitor{
		Head:    func(archiveHead) error { return nil },
		Catalog: func(entries []store.CatalogEntry) error { return in.Store.PutCatalog(ctx, entries) },
		Piece: func(p store.Piece) error {
			if p.Sealed {
				sealed = append(sealed, p.Month)
			}
			if slices.ContainsFunc(before, func(m store.MonthState) bool { return m.Month == p.Month && m.Sealed() }) {
				return nil // by a run that was cut off later
			}
			return in.Store.Load(ctx, p)
		},
	})
	if err == nil {
		err = in.Store.SetNotes(ctx, head.Notes)
	}
	for _, month := range sealed {
		if err == nil {
			err = in.Store.CloseMonths(ctx, month)
		}
		if err == nil {
			err = in.Store.Seal(ctx, month)
		}
	}
	if err != nil {
		return err
	}
	return in.ChooseZone(ctx)
}

// checkEmpty lets pass a store that holds a part of the same backup.
func checkEmpty(ctx context.Context, in *counting.Counts, digest string) error {
	notes, err := in.Store.Notes(ctx, restoringNote)
	if err != nil || string(notes[restoringNote]) == digest {
		return err
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return err
	}
	earlier, err := history.Keys(ctx, in.Store)
	if err != nil {
		return err
	}
	catalog, err := in.Store.CatalogVersion(ctx)
	if err == nil && (len(months)+len(earlier) > 0 || catalog > 0) {
		err = errors.New("the store already holds data, which restore never overwrites. Name an empty one with --data or --store")
	}
	return err
}

// checkKeyReaches refuses a key file that has moved past months which are open in
// the backup: they could be neither counted by the lists of addresses nor sealed.
func checkKeyReaches(in *counting.Counts, head archiveHead, unsealed []event.Month) error {
	key, err := anonymize.ReadKey(in.Dir)
	if err != nil || key.Fingerprint() != head.Key || head.Files[config.KeyFile] == nil {
		return nil //nolint:nilerr // restoreFiles reports a key that is damaged or another
	}
	if held, err := os.ReadFile(filepath.Join(in.Dir, config.KeyFile)); err != nil || bytes.Equal(held, head.Files[config.KeyFile]) {
		return err
	}
	closed, _ := event.ParseMonth(string(head.Notes[store.ClosedNote])) // 0 if there is none
	for _, month := range unsealed {
		// From gives the same key for all months that the file has passed.
		if month > closed && *key.From(month) == *key.From(month + 1) {
			return fmt.Errorf(`%s has been sealed since the backup was made, and the file "key" in %s has moved past it. Move that file away, restore, and run "footfall seal" again`, month, in.Dir)
		}
	}
	return nil
}

func restoreFiles(in *counting.Counts, head archiveHead) (err error) {
	if key, err := anonymize.ReadKey(in.Dir); err == nil && head.Key != "" && key.Fingerprint() != head.Key {
		return fmt.Errorf(`%s holds another key (%s) than the backup (%s). Move the file "key" away, or name a new directory with --data`, in.Dir, key.Fingerprint(), head.Key)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if zone := in.Settings.Current().TimeZone; zone != nil && head.TimeZone != "" && zone.String() != head.TimeZone {
		return fmt.Errorf("%s: time_zone: the backup's days are those of %s. Set time_zone = %[2]q", in.Settings.Current().Path, head.TimeZone)
	}
	for _, name := range backedUpFiles {
		if content, ok := head.Files[name]; ok && (name != config.SettingsFile || in.Settings.Current().Path == "") {
			if err := safefile.Create(filepath.Join(in.Dir, name), content); err != nil {
				return fmt.Errorf("cannot restore the file %q: %w", name, err)
			}
		}
	}
	settings, err := config.Find(in.Dir, in.Settings.Current().Path)
	if err != nil {
		return err
	}
	in.Settings = config.NewInForce(settings)
	return nil
}
