package geoip

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"
)

// A table is a CSV file of ip-location-db or DB-IP. A row has the first and the last address
// of a range, and then either a country, or an AS number and a name.
type table struct {
	name    string
	content []byte
}

// The numbers of columns.
const (
	countryColumns = 3
	networkColumns = 4
)

func (t table) rows() *csv.Reader {
	rows := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(t.content, []byte("\ufeff"))))
	rows.ReuseRecord = true
	rows.LazyQuotes = true
	return rows
}

// kind tells by the first row what a file holds. It reports false if that is no table.
func (t table) kind() (Kind, bool) {
	const longestRow = 1 << 10
	start := table{content: t.content[:min(len(t.content), longestRow)]}
	row, err := start.rows().Read()
	if err != nil || net.ParseIP(row[0]) == nil {
		return "", false
	}
	if len(row) == countryColumns {
		return Countries, true
	}
	return Networks, len(row) == networkColumns
}

// join makes one database of the tables of a kind, since IPv4 and IPv6 come in a file each.
func join(ctx context.Context, tables []table) ([]byte, error) {
	name := filepath.Base(tables[0].name)
	if strings.HasPrefix(name, "dbip") {
		name = dbipPrefix + " " + name
	}
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: name, IncludeReservedNetworks: true, DisableIPv4Aliasing: true})
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		if err := t.insertInto(ctx, tree); err != nil {
			return nil, fmt.Errorf("%s: %w", t.name, err)
		}
	}
	var content bytes.Buffer
	_, err = tree.WriteTo(&content)
	return content.Bytes(), err
}

func (t table) insertInto(ctx context.Context, tree *mmdbwriter.Tree) error {
	rows := t.rows()
	for n := 1; ctx.Err() == nil; n++ {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil || !insertRow(tree, row) {
			return fmt.Errorf("row %d is not two addresses followed by a country, or by an AS number and a name. Fetch the file again", n)
		}
	}
	return ctx.Err()
}

// ipv4Space is where a database keeps the IPv4 addresses.
var ipv4Space = netip.MustParsePrefix("::/96")

// insertRow reports whether the row is sound.
func insertRow(tree *mmdbwriter.Tree, row []string) bool {
	first, firstErr := netip.ParseAddr(row[0])
	last, lastErr := netip.ParseAddr(row[1])
	if firstErr != nil || lastErr != nil {
		return false
	}
	var value mmdbtype.Map
	if len(row) == countryColumns {
		if !isCountry(row[2]) {
			return false
		}
		value = mmdbtype.Map{"country_code": mmdbtype.String(row[2])}
	} else {
		number, err := strconv.ParseUint(row[2], 10, 32)
		if err != nil {
			return false
		}
		value = mmdbtype.Map{"autonomous_system_number": mmdbtype.Uint32(number), "autonomous_system_organization": mmdbtype.String(row[3])}
	}
	// DB-IP's first IPv6 row spans the unassigned start of that space, and would overwrite all of IPv4.
	if ipv4Space.Contains(first) {
		return true
	}
	return tree.InsertRange(first.AsSlice(), last.AsSlice(), value) == nil
}
