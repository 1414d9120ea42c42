package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"

	"github.com/footfall-stats/footfall/internal/simulate"
)

// month returns the traffic of one of the year's months. About half its lines are views and downloads.
func (p pageLoad) month(i int) simulate.Options {
	start := time.Date(2025, time.January+time.Month(i), 1, 0, 0, 0, 0, time.UTC)
	return simulate.Options{
		Lines: p.events / 6, Documents: p.events / 100, Visitors: p.events / 50,
		Start: start, Days: start.AddDate(0, 1, -1).Day(), Seed: uint64(i + 1),
	}
}

// yearStore is a store with a simulated year, which the run may change.
type yearStore struct {
	kind   string
	flags  []string
	events int
	drop   func() error
}

// yearStore copies an SQLite store from the cache, where it is built once. One
// in ClickHouse is built for the run.
func (b *bench) yearStore() (s yearStore, err error) {
	data := filepath.Join(b.scratch, "year")
	s = yearStore{kind: "SQLite", flags: []string{"--data=" + data}, drop: func() error { return nil }}
	if b.pages.clickHouse {
		store, err := url.Parse(clickHouseServer())
		if err != nil {
			return s, errors.New("FOOTFALL_TEST_CLICKHOUSE is no URL")
		}
		name := "bench_" + strings.ToLower(rand.Text()[:12])
		store.Path = "/" + name
		s.kind, s.flags = "ClickHouse", append(s.flags, "--store="+store.String())
		s.drop = func() error { return dropDatabase(clickHouseServer(), name) }
		s.events, err = b.fillYear(s.flags)
		return s, err
	}
	kept := filepath.Join(filepath.Dir(b.scratch), fmt.Sprint("year-", b.pages.events))
	if _, err := os.Stat(kept); err != nil {
		fmt.Fprintf(b.out, "Building %s. Delete it when the store's format changes.\n", kept)
		if s.events, err = b.fillYear(s.flags); err != nil {
			return s, err
		}
		if err := os.WriteFile(filepath.Join(data, "events"), []byte(strconv.Itoa(s.events)), 0o600); err != nil {
			return s, err
		}
		if err := os.Rename(data, kept); err != nil {
			return s, err
		}
	}
	events, err := os.ReadFile(filepath.Join(kept, "events"))
	if err != nil {
		return s, err
	}
	if s.events, err = strconv.Atoi(string(events)); err != nil {
		return s, err
	}
	if err := os.CopyFS(data, os.DirFS(kept)); err != nil {
		return s, err
	}
	return s, os.Chmod(filepath.Join(data, "key"), 0o600)
}

func (b *bench) fillYear(flags []string) (events int, err error) {
	table, log := filepath.Join(b.scratch, "catalog.csv"), filepath.Join(b.scratch, "month.log")
	if err := writeCatalog(table, b.pages.month(0)); err != nil {
		return 0, err
	}
	if _, _, err := measure(b.footfall, slices.Concat([]string{"catalog", "import", table}, flags)...); err != nil {
		return 0, err
	}
	for i := range 12 {
		if err := simulate.WriteCombinedFile(log, b.pages.month(i)); err != nil {
			return 0, err
		}
		_, report, err := measure(b.footfall, slices.Concat([]string{"import", "--json", "--platform=eprints", log}, flags)...)
		if err != nil {
			return 0, err
		}
		var result imported
		if err := json.Unmarshal(report, &result); err != nil {
			return 0, fmt.Errorf("the report of footfall import: %w", err)
		}
		events += result.Stored
	}
	return events, os.Remove(log)
}

func writeCatalog(path string, o simulate.Options) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(simulate.WriteCatalog(file, o), file.Close())
}

func clickHouseServer() string {
	return cmp.Or(os.Getenv("FOOTFALL_TEST_CLICKHOUSE"), "clickhouse://127.0.0.1:19000")
}

func dropDatabase(server, name string) error {
	options, err := ch.ParseDSN(server)
	if err != nil {
		return err
	}
	conn, err := ch.Open(options)
	if err != nil {
		return err
	}
	return errors.Join(conn.Exec(context.Background(), "DROP DATABASE IF EXISTS "+name+" SYNC"), conn.Close())
}
