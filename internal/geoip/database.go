// Package geoip installs the country and network databases in a data directory,
// and looks addresses up in them.
package geoip

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/oschwald/maxminddb-golang/v2"

	"github.com/footfall-stats/footfall/event"
)

// Kind says what a database tells of an address. A data directory holds one of each kind, or none.
type Kind string

// The kinds of database.
const (
	Countries Kind = "countries"
	Networks  Kind = "networks"
)

var kinds = []Kind{Countries, Networks}

// File returns the name of the kind's file in the data directory.
func (k Kind) File() string { return "geoip-" + string(k) + ".mmdb" }

const (
	// keptRecords bounds the cache of a database's decoded records.
	keptRecords = 1 << 15
	// maxRanges is several times what the largest city databases hold.
	maxRanges = 100_000_000
)

// record holds the fields that we use of the files of MaxMind, DB-IP and ip-location-db.
type record struct {
	Country struct {
		Code string `maxminddb:"iso_code"`
	} `maxminddb:"country"`
	FlatCountry string `maxminddb:"country_code"`
	Number      uint32 `maxminddb:"autonomous_system_number"`
	Name        string `maxminddb:"autonomous_system_organization"`
}

// finding is what a database says of an address.
type finding struct {
	country  string
	network  event.NetworkKind
	operator string
}

func (r record) finding() (f finding) {
	code := strings.ToUpper(cmp.Or(r.Country.Code, r.FlatCountry))
	if isCountry(code) && code != unknownCountry {
		f.country = code
	}
	if r.Number == 0 {
		return f
	}
	f.network = event.OrdinaryNetwork
	f.operator = hostingCompany(r.Number, r.Name)
	if f.operator != "" {
		f.network = event.HostingNetwork
	}
	return f
}

// unknownCountry is the code that DB-IP gives to private and unassigned ranges.
const unknownCountry = "ZZ"

func isCountry(code string) bool {
	return len(code) == 2 && strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
}

// A database is an open file in MaxMind's format. A nil one knows nothing. It is safe for concurrent use.
type database struct {
	reader *maxminddb.Reader
	// findings are kept by the place of their record, which many ranges share.
	findings *lru.Cache[uintptr, finding]
}

func openDatabase(content []byte) (*database, error) {
	reader, err := maxminddb.OpenBytes(content)
	if err != nil {
		return nil, err
	}
	findings, err := lru.New[uintptr, finding](keptRecords)
	return &database{reader: reader, findings: findings}, err
}

func (d *database) find(address netip.Addr) finding {
	if d == nil {
		return finding{}
	}
	result := d.reader.Lookup(address)
	if !result.Found() {
		return finding{}
	}
	f, known := d.findings.Get(result.Offset())
	if known {
		return f
	}
	var r record
	if result.Decode(&r) == nil {
		f = r.finding()
	}
	d.findings.Add(result.Offset(), f)
	return f
}

// examine reads every range of a database, and returns the kinds that most of them
// serve. The library's Verify is not used, because it also refuses sound files.
func examine(ctx context.Context, content []byte) ([]Kind, error) {
	reader, err := maxminddb.OpenBytes(content)
	if err != nil {
		return nil, errors.New("it is no database, or it is cut off. Name a whole .mmdb or .csv file, which may be packed as .gz or .tar.gz")
	}
	type fields struct{ country, network bool }
	seen := map[uintptr]fields{}
	var ranges int
	served := map[Kind]int{}
	for result := range reader.Networks() {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		ranges++
		if ranges > maxRanges {
			return nil, fmt.Errorf("it has more than the limit of %d ranges. Name a smaller database", maxRanges)
		}
		if result.Err() != nil {
			return nil, errDamaged
		}
		has, known := seen[result.Offset()]
		if !known {
			var r record
			if result.Decode(&r) != nil || r == (record{}) && isBlank(result) {
				return nil, errDamaged
			}
			has = fields{isCountry(strings.ToUpper(cmp.Or(r.Country.Code, r.FlatCountry))), r.Number != 0}
			seen[result.Offset()] = has
		}
		if has.country {
			served[Countries]++
		}
		if has.network {
			served[Networks]++
		}
	}
	var found []Kind
	for _, kind := range kinds {
		if served[kind] > 0 && 2*served[kind] >= ranges {
			found = append(found, kind)
		}
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("the database %.60q holds neither countries nor AS numbers. Name a country, city or ASN database", reader.Metadata.DatabaseType)
	}
	return found, nil
}

var errDamaged = errors.New("the database is damaged, or its records have an unknown shape. Fetch it again from DB-IP, MaxMind or ip-location-db")

// isBlank reports whether a record has no field at all, which is how bytes read that were overwritten with zeros.
func isBlank(result maxminddb.Result) bool {
	var fields map[string]any
	return result.Decode(&fields) != nil || len(fields) == 0
}
