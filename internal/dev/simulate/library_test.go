package simulate

import (
	"bytes"
	"compress/gzip"
	"hash/crc32"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// library is the README's example: two and a half years of terms and holidays, with growing use.
var library = Options{
	Lines: 36_000, Documents: 150, Visitors: 20_000, Seed: 2, DocumentationAddresses: true,
	Start: time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC), Days: 912,
	Seasons: []int64{
		16, 15, 18, 20, 22, 18, 13, 11, 16, 22, 24, 17,
		20, 19, 22, 24, 27, 22, 15, 13, 20, 26, 29, 20,
		24, 23, 28, 29, 33, 38,
	},
}

// libraryCountries shares out the 256 blocks of 2001:db8::/32. Those that are left have no country.
const libraryCountries = `DE:34 US:36 GB:18 IN:16 CN:12 FR:9 NL:9 BR:8 AT:7 CH:7 CA:6 AU:6 IT:6 ES:6 PL:4 ID:4 JP:4 SE:3 NG:3 ZA:3 TR:3 MX:3
	PH:2 KE:2 KR:2 NO:2 DK:2 FI:2 BE:2 PT:1 IE:1 CZ:1 GR:1 UA:1 RO:1 EG:1 MA:1 GH:1 ET:1 TZ:1 IR:1 PK:1 VN:1 TH:1 MY:1 SG:1 NZ:1
	AR:1 CL:1 CO:1 PE:1 MT:1 LU:1 MU:1 JM:1`

// abroad moves most readers into IPv6, since only there the documentation's addresses have room for many networks.
func abroad(c Client) netip.Addr {
	sum := crc32.ChecksumIEEE([]byte(c.Address.String() + c.Agent))
	if c.Robot || c.Address.Is6() || sum%20 == 0 {
		return c.Address
	}
	return netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, byte(sum >> 8), byte(sum >> 16), 15: 1})
}

func libraryLog() (log []byte) {
	for r := range Requests(library) {
		r.Address = abroad(r.Client)
		log = r.AppendCombined(log)
	}
	return log
}

// libraryDatabase has the form of ip-location-db, which needs no vendor's name as its type.
func libraryDatabase(t *testing.T) []byte {
	t.Helper()
	tree, err := mmdbwriter.New(mmdbwriter.Options{
		DatabaseType: "Simulated-Country", Description: map[string]string{"en": "Made-up countries for documentation addresses"},
		BuildEpoch: library.Start.AddDate(0, 0, library.Days).Unix(), IncludeReservedNetworks: true,
	})
	testenv.Must(t, err)
	insert := func(prefix netip.Prefix, code string) {
		_, network, err := net.ParseCIDR(prefix.String())
		testenv.Must(t, err)
		testenv.Must(t, tree.Insert(network, mmdbtype.Map{"country_code": mmdbtype.String(code)}))
	}
	insert(netip.MustParsePrefix("192.0.2.0/24"), "DE")
	insert(netip.MustParsePrefix("198.51.100.0/24"), "DE")
	var block byte
	for entry := range strings.FieldsSeq(libraryCountries) {
		code, share, _ := strings.Cut(entry, ":")
		blocks, err := strconv.Atoi(share)
		testenv.Must(t, err)
		for range blocks {
			insert(netip.PrefixFrom(netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, block}), 40), code)
			block++
		}
	}
	var file bytes.Buffer
	_, err = tree.WriteTo(&file)
	testenv.Must(t, err)
	return file.Bytes()
}

func TestExampleLibrary(t *testing.T) {
	var catalog bytes.Buffer
	testenv.Must(t, WriteCatalog(&catalog, library))
	for name, want := range map[string][]byte{"access.log.gz": libraryLog(), "catalog.csv": catalog.Bytes(), "countries.mmdb": libraryDatabase(t)} {
		path := filepath.Join(testenv.Root(), "examples", "library", name)
		if *update {
			writeExample(t, path, want)
		}
		if !bytes.Equal(readExample(t, path), want) {
			t.Errorf(`examples/library/%s is not what the simulator writes; run "make examples"`, name)
		}
	}
}

func writeExample(t *testing.T, path string, content []byte) {
	t.Helper()
	if filepath.Ext(path) == ".gz" {
		var packed bytes.Buffer
		w, err := gzip.NewWriterLevel(&packed, gzip.BestCompression)
		testenv.Must(t, err)
		_, err = w.Write(content)
		testenv.Must(t, err)
		testenv.Must(t, w.Close())
		content = packed.Bytes()
	}
	testenv.Must(t, os.WriteFile(path, content, 0o644))
}

func readExample(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	testenv.Must(t, err)
	switch filepath.Ext(path) {
	case ".csv":
		return bytes.ReplaceAll(content, []byte("\r"), nil)
	case ".gz":
		r, err := gzip.NewReader(bytes.NewReader(content))
		testenv.Must(t, err)
		content, err = io.ReadAll(r)
		testenv.Must(t, err)
	}
	return content
}
