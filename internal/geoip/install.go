package geoip

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/oschwald/maxminddb-golang/v2"

	"github.com/footfall-stats/footfall/internal/safefile"
)

// Update is a set of checked databases that are ready to be installed.
type Update struct {
	files map[Kind]candidate
}

type candidate struct {
	source  string
	content []byte
}

// Fetch reads and checks the databases in files and at URLs. It returns all of them or an error.
// YYYY-MM in a URL stands for the month of now or, if the server has no such file, for the month before.
func Fetch(ctx context.Context, sources []string, now time.Time) (Update, error) {
	u := Update{files: map[Kind]candidate{}}
	tables := map[Kind][]table{}
	for _, source := range sources {
		name, content, err := read(ctx, source, now)
		if err != nil {
			return Update{}, fmt.Errorf("%s: %w", name, err)
		}
		t := table{name, content}
		if kind, isTable := t.kind(); isTable {
			tables[kind] = append(tables[kind], t)
			continue
		}
		if err := u.add(ctx, candidate{name, content}); err != nil {
			return Update{}, err
		}
	}
	for _, kind := range kinds {
		if len(tables[kind]) == 0 {
			continue
		}
		content, err := join(ctx, tables[kind])
		if err != nil {
			return Update{}, err
		}
		if err := u.add(ctx, candidate{tables[kind][0].name, content}); err != nil {
			return Update{}, err
		}
	}
	return u, nil
}

func (u Update) add(ctx context.Context, c candidate) error {
	found, err := examine(ctx, c.content)
	if err != nil {
		return fmt.Errorf("%s: %w", c.source, err)
	}
	for _, kind := range found {
		if other, taken := u.files[kind]; taken {
			return fmt.Errorf("%s and %s both hold %s, and only one can be installed. Name one that has both IPv4 and IPv6", other.source, c.source, kind)
		}
		u.files[kind] = c
	}
	return nil
}

// Install puts the databases into a data directory, each in place of the one of its kind.
// It describes those that it has installed, also when it fails.
func (u Update) Install(dir string) (installed Summaries, err error) {
	for _, kind := range kinds {
		c, found := u.files[kind]
		if !found {
			continue
		}
		reader, err := maxminddb.OpenBytes(c.content)
		if err != nil {
			return installed, err
		}
		if err := safefile.Replace(filepath.Join(dir, kind.File()), c.content); err != nil {
			return installed, fmt.Errorf("cannot install the database of %s: %w. Check --data and the room on its disk", kind, err)
		}
		installed = append(installed, summaryOf(kind, reader))
	}
	return installed, nil
}
