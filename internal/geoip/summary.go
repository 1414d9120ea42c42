package geoip

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/oschwald/maxminddb-golang/v2"
)

// Summary describes a database.
type Summary struct {
	Kind Kind `json:"kind"`
	// Name is what the database calls itself or, if FromSetting is set, the path of its file.
	Name        string `json:"name"`
	Built       string `json:"built,omitempty"` // a day
	FromSetting bool   `json:"from_setting,omitempty"`
}

func (s Summary) String() string {
	if s.FromSetting {
		return fmt.Sprintf("%s from %q, which the setting geoip names", s.Kind, s.Name)
	}
	return fmt.Sprintf("%s from %.80q, built %s", s.Kind, s.Name, s.Built)
}

// Summaries describe the databases that are in use.
type Summaries []Summary

// InUse describes the databases of a data directory. The setting, unless it is empty, is the path of a
// country database that beats the installed one. The result is never nil, and lacks the files that the error names.
func InUse(dir, setting string) (all Summaries, faults error) {
	all = Summaries{}
	for _, kind := range kinds {
		if kind == Countries && setting != "" {
			all = append(all, Summary{Kind: kind, Name: setting, FromSetting: true})
			continue
		}
		path := filepath.Join(dir, kind.File())
		reader, err := maxminddb.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			faults = errors.Join(faults, unusable(path, err))
			continue
		}
		all = append(all, summaryOf(kind, reader))
		faults = errors.Join(faults, reader.Close())
	}
	return all, faults
}

func summaryOf(kind Kind, reader *maxminddb.Reader) Summary {
	built := reader.Metadata.BuildTime().UTC().Format(time.DateOnly)
	return Summary{Kind: kind, Name: strings.Clone(reader.Metadata.DatabaseType), Built: built}
}

// Has reports whether a kind is among them.
func (all Summaries) Has(kind Kind) bool {
	return slices.ContainsFunc(all, func(s Summary) bool { return s.Kind == kind })
}

// Credit is a link that a database's licence asks for on the pages that show its results.
type Credit struct{ Text, URL string }

// credits are found by the start of a database's name.
var credits = []struct {
	prefix string
	Credit
}{
	{dbipPrefix, Credit{"IP Geolocation by DB-IP", "https://db-ip.com"}},
	{"GeoLite", Credit{"GeoLite data created by MaxMind", "https://www.maxmind.com"}},
}

const dbipPrefix = "DBIP"

// Credits returns the credits of the installed databases.
func (all Summaries) Credits() (due []Credit) {
	for _, c := range credits {
		if slices.ContainsFunc(all, func(s Summary) bool { return !s.FromSetting && strings.HasPrefix(s.Name, c.prefix) }) {
			due = append(due, c.Credit)
		}
	}
	return due
}
