package geoip

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

type records = map[string]mmdbtype.Map

var endOfMarch = time.Date(2026, 3, 31, 12, 0, 0, 0, time.UTC)

func countries(t *testing.T, code string) string {
	return testenv.MMDB(t, "DBIP-Country-Lite", records{"192.0.2.0/24": testenv.CountryRecord(code), "10.0.0.0/8": testenv.CountryRecord("ZZ")})
}

func networks(t *testing.T) string {
	return testenv.MMDB(t, "GeoLite2-ASN", records{
		"192.0.2.0/24": testenv.NetworkRecord(24940, "Hetzner Online GmbH"), "2001:db8::/32": testenv.NetworkRecord(64500, "Example University"),
	})
}

func gzipped(t *testing.T, content string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, content)
	testenv.Must(t, errors.Join(err, w.Close()))
	return packed.String()
}

func archived(t *testing.T, files map[string]string) string {
	var packed strings.Builder
	w := tar.NewWriter(&packed)
	for name, content := range files {
		testenv.Must(t, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))}))
		_, err := io.WriteString(w, content)
		testenv.Must(t, err)
	}
	testenv.Must(t, w.Close())
	return gzipped(t, packed.String())
}

func install(t *testing.T, dir string, contents ...string) error {
	var sources []string
	for _, content := range contents {
		sources = append(sources, testenv.Write(t, "download", content))
	}
	u, err := Fetch(t.Context(), sources, endOfMarch)
	if err == nil {
		_, err = u.Install(dir)
	}
	return err
}

func open(t *testing.T, dir string) *Locator {
	l, err := Open(dir, Countries, Networks)
	testenv.Must(t, err)
	return l
}

// locate returns the country, the kind of network and the operator.
func locate(l *Locator, address string) string {
	country, kind, operator := l.Locate(netip.MustParseAddr(address))
	return fmt.Sprintf("%s/%d/%s", country, kind, operator)
}

func TestEveryShapeIsInstalled(t *testing.T) {
	flat := testenv.MMDB(t, "country ipvAll", records{"192.0.2.0/24": {"country_code": mmdbtype.String("nl")}})
	for name, files := range map[string][]string{
		"plain": {countries(t, "NL"), networks(t)},
		"flat":  {networks(t), flat},
		"packed": {gzipped(t, countries(t, "NL")),
			archived(t, map[string]string{"a/LICENSE.txt": "text", "a/._ASN.mmdb": "x", "a/ASN.mmdb": networks(t)})},
		"tables": {"192.0.2.0,192.0.2.200,NL\r\n::,1fff::,ZZ\r\n", `192.0.2.0,192.0.2.9,24940,"Hetzner, GmbH"`,
			gzipped(t, "2001:db8::,2001:db8::ff,64500,Example University\n")},
	} {
		dir := t.TempDir()
		if err := install(t, dir, files...); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		l := open(t, dir)
		for address, want := range map[string]string{"192.0.2.1": "NL/2/Hetzner", "2001:db8::1": "/1/", "198.51.100.1": "/0/", "10.0.0.1": "/0/"} {
			for range 2 { // The second answer comes from the cache.
				if got := locate(l, address); got != want {
					t.Errorf("%s, %s: got %s, want %s", name, address, got, want)
				}
			}
		}
	}
}

func TestAWrongDatabaseIsRefusedAndTheOldOneStays(t *testing.T) {
	dir := t.TempDir()
	testenv.Must(t, install(t, dir, countries(t, "NL")))
	good := networks(t)
	packed := gzipped(t, good)
	data := strings.Index(good, "autonomous_system_number") - 2
	for name, c := range map[string]struct{ content, want string }{
		"empty":           {"", "no database"},
		"a page":          {"<html>Log in</html>", "no database"},
		"cut":             {good[:len(good)/2], "cut off"},
		"cut gzip":        {packed[:len(packed)-3], "cut off"},
		"zeroed tree":     {strings.Repeat("\x00", 300) + good[300:], "damaged"},
		"zeroed record":   {good[:data] + strings.Repeat("\x00", 20) + good[data+20:], "damaged"},
		"no ranges":       {testenv.MMDB(t, "GeoLite2-ASN", nil), "neither"},
		"another kind":    {testenv.MMDB(t, "GeoIP2-Domain", records{"192.0.2.0/24": {"domain": mmdbtype.String("example.org")}}), "neither"},
		"a second":        {countries(t, "FR"), "both hold countries"},
		"a bare archive":  {archived(t, map[string]string{"README": "text"}), "0 .mmdb files"},
		"a damaged table": {"192.0.2.0,192.0.2.9,1,A\n192.0.2.10,192.0", "row 2"},
	} {
		err := install(t, dir, countries(t, "DE"), c.content)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "192.0") {
			t.Errorf("%s: got %v, want %s", name, err, c.want)
		}
		if got := locate(open(t, dir), "192.0.2.1"); got != "NL/0/" {
			t.Errorf("%s: then the answer is %s", name, got)
		}
	}
}

func TestTheMonthBeforeStandsIn(t *testing.T) {
	files := map[string]string{"/both-2026-03": countries(t, "NL"), "/both-2026-02": countries(t, "DE"), "/late-2026-02": countries(t, "FR")}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if files[r.URL.Path] == "" {
			w.WriteHeader(http.StatusNotFound)
		}
		fmt.Fprint(w, files[r.URL.Path])
	}))
	defer server.Close()
	for name, want := range map[string]string{"/both": "/both-2026-03", "/late": "/late-2026-02"} {
		u, err := Fetch(t.Context(), []string{server.URL + name + "-YYYY-MM"}, endOfMarch)
		if err != nil || string(u.files[Countries].content) != files[want] {
			t.Errorf("%s: did not get %s: %v", name, want, err)
		}
	}
	_, err := Fetch(t.Context(), []string{server.URL + "/none-YYYY-MM?license_key=s3cret"}, endOfMarch)
	if err == nil || !strings.Contains(err.Error(), "404") || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("got %v", err)
	}
}

func TestALocatorTakesUpNewFilesButNoDamagedOne(t *testing.T) {
	dir := t.TempDir()
	l := open(t, dir)
	look := func() string {
		testenv.Must(t, l.refresh())
		number, kinds := l.Edition()
		return fmt.Sprint(number, kinds, " ", locate(l, "192.0.2.1"))
	}
	for i, code := range []string{"NL", "DE"} {
		testenv.Must(t, install(t, dir, countries(t, code)))
		want := fmt.Sprintf("%d countries %s/0/", i+1, code)
		if first, second := look(), look(); first != want || second != want {
			t.Errorf("got %q and %q, want %q", first, second, want)
		}
	}
	testenv.Must(t, os.WriteFile(filepath.Join(dir, Countries.File()), []byte("damaged"), 0o600))
	if err := l.refresh(); err == nil || look() != "2 countries DE/0/" {
		t.Errorf("got %v and %s", err, look())
	}
	if _, err := InUse(dir, ""); err == nil {
		t.Error("the damaged file is not named")
	}
}

func TestWhichNetworksAreHosting(t *testing.T) {
	for _, c := range []struct {
		number     uint32
		name, want string
	}{
		{16509, "AMAZON-02", "Amazon Web Services"},
		{63949, "Akamai Technologies, Inc.", "Linode"},
		{64500, "Example\x1b Webhosting\n", "Example Webhosting"},
		{64500, "Example Data Centre Ltd", "Example Data Centre Ltd"},
		{36183, "Akamai Technologies, Inc.", ""},
		{13335, "Cloudflare, Inc.", ""},
		{54113, "Fastly, Inc.", ""},
		{714, "Apple Inc.", ""},
		{7922, "Comcast Cable Communications, LLC", ""},
		{64500, "The Cloud Networks Limited", ""},
		{64500, "Example University Data Center", ""},
		{64500, "Example Telecom Internet Data Center", ""},
		{64500, "Example Observers", ""},
	} {
		if got := hostingCompany(c.number, c.name); got != c.want {
			t.Errorf("%d %q: got %q, want %q", c.number, c.name, got, c.want)
		}
	}
}
