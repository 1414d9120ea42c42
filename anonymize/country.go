package anonymize

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strings"

	"github.com/oschwald/geoip2-golang/v2"
	"github.com/oschwald/maxminddb-golang/v2"
)

// Countries looks addresses up in a GeoIP file. A nil *Countries knows none. It
// is safe for concurrent use.
type Countries struct {
	lookup func(netip.Addr) string
}

// OpenCountries reads a GeoLite2, GeoIP2, DB-IP or ip-location-db file. An empty
// path gives nil.
func OpenCountries(path string) (*Countries, error) {
	if path == "" {
		return nil, nil
	}
	// The file is read whole and not mapped, because an updater may overwrite it while we run.
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the GeoIP file: %w. Correct or remove the setting geoip", err)
	}
	reader, err := geoip2.OpenBytes(content)
	if _, flat := errors.AsType[geoip2.UnknownDatabaseTypeError](err); flat {
		return openFlat(content)
	}
	if err == nil {
		_, err = reader.Country(netip.IPv4Unspecified())
	}
	if err != nil {
		return nil, fmt.Errorf("%s is no GeoIP country database: %w. Set geoip to an unpacked .mmdb file of countries or cities", path, err)
	}
	return &Countries{lookup: func(address netip.Addr) string {
		record, err := reader.Country(address)
		if err != nil {
			return ""
		}
		return record.Country.ISOCode
	}}, nil
}

// openFlat reads the files of ip-location-db, which geoip2 refuses.
func openFlat(content []byte) (*Countries, error) {
	reader, err := maxminddb.OpenBytes(content)
	if err != nil {
		return nil, fmt.Errorf("cannot read the GeoIP file: %w", err)
	}
	return &Countries{lookup: func(address netip.Addr) string {
		var code string
		if reader.Lookup(address).DecodePath(&code, "country_code") != nil {
			return ""
		}
		return code
	}}, nil
}

func (c *Countries) of(address netip.Addr) string {
	if c == nil {
		return ""
	}
	code := strings.ToUpper(c.lookup(address))
	if len(code) != 2 || strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return ""
	}
	return code
}
