package testenv

import (
	"net"
	"strings"
	"testing"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"
)

// MMDB returns a database in MaxMind's format, with a record for each range.
func MMDB(t testing.TB, name string, records map[string]mmdbtype.Map) string {
	t.Helper()
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: name, IncludeReservedNetworks: true})
	Must(t, err)
	for prefix, record := range records {
		_, network, err := net.ParseCIDR(prefix)
		Must(t, err)
		Must(t, tree.Insert(network, record))
	}
	var file strings.Builder
	_, err = tree.WriteTo(&file)
	Must(t, err)
	return file.String()
}

// CountryRecord returns a record as MaxMind and DB-IP write it.
func CountryRecord(code string) mmdbtype.Map {
	return mmdbtype.Map{"country": mmdbtype.Map{"iso_code": mmdbtype.String(code)}}
}

// NetworkRecord returns the record of an autonomous system.
func NetworkRecord(number uint32, name string) mmdbtype.Map {
	return mmdbtype.Map{"autonomous_system_number": mmdbtype.Uint32(number), "autonomous_system_organization": mmdbtype.String(name)}
}
