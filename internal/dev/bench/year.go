package main

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// month returns the traffic of one of the year's months. About half its lines are views and downloads.
func (p pageLoad) month(i int) simulate.Options {
	start := time.Date(2025, time.January+time.Month(i), 1, 0, 0, 0, 0, time.UTC)
	return simulate.Options{
		Lines: p.events / 6, Documents: p.events / 100, Visitors: p.events / 50,
		Start: start, Days: start.AddDate(0, 1, -1).Day(), Seed: uint64(i + 1),
	}
}

// yearStore is a store with a simulated year.
type yearStore struct {
	kind   string
	data   string
	flags  []string
	events int
}

// yearStore returns the year that the sections of a run share. On SQLite it lies
// in the cache, where it is built once. One in ClickHouse is built for the run.
func (b *bench) yearStore() (s yearStore, err error) {
	if b.year.kind != "" {
		return b.year, nil
	}
	if b.pages.clickHouse {
		s, err = b.clickHouseYear()
	} else {
		s, err = b.cachedYear()
	}
	if err == nil {
		b.year = s
	}
	return s, err
}

// yearToChange leaves the cache as it is.
func (b *bench) yearToChange() (yearStore, error) {
	s, err := b.yearStore()
	if err != nil || b.pages.clickHouse {
		return s, err
	}
	data := filepath.Join(b.scratch, "year")
	if err := os.CopyFS(data, os.DirFS(s.data)); err != nil {
		return s, err
	}
	s.data, s.flags = data, []string{"--data=" + data}
	return s, os.Chmod(filepath.Join(data, "key"), 0o600)
}

func (b *bench) clickHouseYear() (s yearStore, err error) {
	db, err := newDatabase()
	if err != nil {
		return s, err
	}
	b.cleanups = append(b.cleanups, db.drop)
	s = yearStore{kind: "ClickHouse", flags: []string{"--data=" + filepath.Join(b.scratch, db.name), db.flag}}
	s.events, err = b.fillYear(s.flags...)
	return s, err
}

func (b *bench) cachedYear() (s yearStore, err error) {
	schema, err := filesDigest(os.DirFS(filepath.Join("internal", "store", "sqlite", "migrations")))
	if err != nil {
		return s, fmt.Errorf("run the benchmark from the top of the checkout: %w", err)
	}
	cache := filepath.Dir(b.scratch)
	prefix := fmt.Sprint("year-", b.pages.events)
	kept := filepath.Join(cache, prefix+"-"+schema)
	if _, err := os.Stat(kept); err != nil {
		older, _ := fs.Glob(os.DirFS(cache), prefix+"-*")
		for _, name := range append(older, prefix) {
			if err := os.RemoveAll(filepath.Join(cache, name)); err != nil {
				return s, err
			}
		}
		if err := b.buildYear(kept); err != nil {
			return s, err
		}
	}
	s = yearStore{kind: "SQLite", data: kept, flags: []string{"--data=" + kept}}
	events, err := os.ReadFile(filepath.Join(kept, "events"))
	if err != nil {
		return s, err
	}
	s.events, err = strconv.Atoi(string(events))
	if err != nil {
		return s, err
	}
	// If the store was counted by another build's rules, it is counted again here and not under measure.
	if _, _, err := b.counts("--data="+kept, "--document=1"); err != nil {
		return s, fmt.Errorf("delete %s to have it built again: %w", kept, err)
	}
	return s, nil
}

// buildYear moves the store into the cache only when it is whole.
func (b *bench) buildYear(kept string) error {
	fmt.Fprintf(b.out, "Building %s, which later runs use again.\n", kept)
	data, err := os.MkdirTemp(b.scratch, "year-")
	if err != nil {
		return err
	}
	events, err := b.fillYear("--data=" + data)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(data, "events"), []byte(strconv.Itoa(events)), 0o600); err != nil {
		return err
	}
	return os.Rename(data, kept)
}

// filesDigest sums up the files of a directory.
func filesDigest(dir fs.FS) (string, error) {
	entries, err := fs.ReadDir(dir, ".")
	if err != nil {
		return "", err
	}
	sum := sha256.New()
	for _, entry := range entries {
		text, err := fs.ReadFile(dir, entry.Name())
		if err != nil {
			return "", err
		}
		sum.Write(text)
	}
	return hex.EncodeToString(sum.Sum(nil)[:6]), nil
}

func (b *bench) fillYear(flags ...string) (events int, err error) {
	table := filepath.Join(b.scratch, "catalog.csv")
	path := filepath.Join(b.scratch, "year.log")
	if err := writeCatalog(table, b.pages.month(0)); err != nil {
		return 0, err
	}
	if _, _, err := measure(b.footfall, slices.Concat([]string{"catalog", "import", table}, flags)...); err != nil {
		return 0, err
	}
	for i := range 12 {
		log, err := writeLog(path, simulate.Requests(b.pages.month(i)))
		if err != nil {
			return 0, err
		}
		log.flags = []string{"--platform=eprints"}
		result, err := b.importLog(log, flags...)
		if err != nil {
			return 0, err
		}
		events += result.Stored
	}
	return events, os.Remove(path)
}

func writeCatalog(path string, o simulate.Options) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(simulate.WriteCatalog(file, o), file.Close())
}
