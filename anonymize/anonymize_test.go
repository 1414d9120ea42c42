package anonymize

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/footfall-stats/footfall/event"
)

var (
	march    = time.Date(2026, 3, 10, 12, 0, 0, 0, time.UTC)
	view     = &event.Link{Repository: "main", Kind: event.View, Document: "1"}
	fixedKey = &Key{month: firstMonth, secret: [32]byte{1, 2, 3}}
)

func request(address string, at time.Time) *Request {
	return &Request{Line: []byte("a line"), Time: at.Unix(), Link: view, Address: netip.MustParseAddr(address), Agent: []byte("Firefox")}
}

func eventOf(t *testing.T, o Options, r *Request) event.Event {
	t.Helper()
	if o.Zone = time.UTC; o.Key == nil {
		o.Key = fixedKey
	}
	e, err := New(o).Event(r)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// Stored events and other hosts depend on these values, which Python's hmac
// module gives for the scheme as docs/dev/architecture.md describes it.
func TestKnownAnswers(t *testing.T) {
	e := eventOf(t, Options{}, request("192.0.2.77", march))
	got := fmt.Sprintf("%x %x %x %s", e.ID, e.Requester.Address, e.Requester.Network, fixedKey.Fingerprint())
	if want := "7f2adf0e5b5d44b1e13a40a67bae350b 591724f6ebfc5b9e1bce52c642843df1 362b6238f0c3292f9a73f10d232474f1 0c2149204b82cef1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPseudonyms(t *testing.T) {
	for _, c := range []struct {
		a, b             string
		later            time.Duration
		address, network bool
	}{
		{"192.0.2.1", "::ffff:192.0.2.1", 0, true, true},
		{"192.0.2.1", "192.0.2.1", 21 * 24 * time.Hour, true, true},
		{"192.0.2.1", "192.0.2.1", 22 * 24 * time.Hour, false, false},
		{"192.0.2.1", "192.0.2.255", 0, false, true},
		{"192.0.2.1", "192.0.3.1", 0, false, false},
		{"2001:db8:1::1", "2001:db8:1::2", 0, false, true},
		{"2001:db8:1::1", "2001:db8:1:ffff::1", 0, false, true},
		{"2001:db8:1::1", "2001:db8:2::1", 0, false, false},
	} {
		a, b := eventOf(t, Options{}, request(c.a, march)).Requester, eventOf(t, Options{}, request(c.b, march.Add(c.later))).Requester
		if (a.Address == b.Address) != c.address || (a.Network == b.Network) != c.network {
			t.Errorf("%+v: same address %t, same network %t", c, a.Address == b.Address, a.Network == b.Network)
		}
	}
}

func TestAssetsOfOneVisitorAndDayAreOneEvent(t *testing.T) {
	asset := func(path, agent string, at time.Time) event.Event {
		r := request("192.0.2.1", at)
		r.Line, r.Agent, r.Link = []byte(path), []byte(agent), &event.Link{Repository: "main", Kind: event.Asset, Path: path}
		return eventOf(t, Options{}, r)
	}
	first, second := asset("/a.css", "Firefox", march), asset("/b.js", "Firefox", march.Add(time.Hour))
	if first.ID != second.ID || first.Time != second.Time || *first.Link != *second.Link {
		t.Error("two assets of one day differ")
	}
	if first.ID == asset("/a.css", "Chrome", march).ID || first.ID == asset("/a.css", "Firefox", march.AddDate(0, 0, 1)).ID {
		t.Error("another visitor or day has the same ID")
	}
}

func TestAddressesInAgents(t *testing.T) {
	for agent, gone := range map[string]string{
		"Mozilla/5.0 (via 198.51.100.7) Safari":  "198.51.100.7",
		"Scanner (+http://198.51.100.7:80/info)": "198.51.100.7",
		"App/192.0.2.1":                          "192.0.2.1",
		"App ip=2001:db8::7, more":               "2001:db8::7",
		"App IP:198.51.100.7.":                   "198.51.100.7",
		"App addr:198.51.100.7":                  "198.51.100.7",
		"App node198.51.100.7":                   "198.51.100.7",
		"App [::ffff:198.51.100.7]":              "198.51.100.7",
		"Chrome/127.0.0.0 Edg/99.0.115.30":       "",
		"Gecko (rv:1.9.2.7) v1.2.3.4 02:32:07":   "",
		"Tool 1.2.3.4.5 Net::HTTP Face::Add":     "",
	} {
		r := request("192.0.2.1", march)
		r.Agent = []byte(agent)
		got := eventOf(t, Options{}, r).Requester.Agent
		if gone == "" && got != agent || gone != "" && (strings.Contains(got, gone[3:]) || !strings.Contains(got, "address-")) {
			t.Errorf("%q became %q", agent, got)
		}
	}
}

func TestClassesApplyToStoredEvents(t *testing.T) {
	ranges := func(list ...string) (prefixes []netip.Prefix) {
		for _, s := range list {
			prefixes = append(prefixes, netip.MustParsePrefix(s))
		}
		return prefixes
	}
	classes := NewClasses(ranges("10.1.2.3/32", "2001:db8:1:2::/63", "2001:db8:9::9/128"), ranges("10.1.2.128/25"), ranges("10.0.0.0/8", "2001:db8::/44"))
	classifier, err := fixedKey.Classifier(event.MonthOf(2026, time.March), classes)
	if err != nil {
		t.Fatal(err)
	}
	for address, want := range map[string]event.Class{
		"10.1.2.3": event.Internal, "10.1.2.200": event.Administrative, "10.1.2.4": event.Institutional, "10.255.255.1": event.Institutional,
		"11.0.0.1": event.Unclassed, "2001:db8:1:3::5": event.Internal, "2001:db8:1:4::5": event.Institutional,
		"2001:db8:9::9": event.Internal, "2001:db8:10::1": event.Unclassed,
	} {
		if got := classifier.Class(eventOf(t, Options{}, request(address, march)).Requester); got != want {
			t.Errorf("%s: got %q, want %q", address, got, want)
		}
		if got := eventOf(t, Options{Classes: classes, StampClasses: true}, request(address, march)).Requester.Class; got != want {
			t.Errorf("%s, stamped: got %q, want %q", address, got, want)
		}
	}
	wide := Options{Classes: NewClasses(ranges("fd00::/8", "10.0.0.0/8"), nil, nil)}
	if eventOf(t, wide, request("fd12::1", march)).Requester.Class != event.Internal || eventOf(t, wide, request("10.0.0.1", march)).Requester.Class != event.Unclassed {
		t.Error("only a range too wide to list is written into events")
	}
}

func TestKeyFile(t *testing.T) {
	dir := t.TempDir()
	key, err := OpenKey(dir)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(dir, "key")
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("mode %v", info.Mode())
	}
	if other, _ := OpenKey(t.TempDir()); other.Fingerprint() == key.Fingerprint() {
		t.Error("two new keys are the same")
	}

	later, _ := key.at(event.MonthOf(2026, time.March))
	saved := append([]byte("\ufeff"), bytes.ReplaceAll(later.encode(), []byte("\n"), []byte("\r\n"))...)
	if err := os.WriteFile(path, saved, 0o600); err != nil {
		t.Fatal(err)
	}
	moved, err := OpenKey(dir)
	if err != nil || moved.Fingerprint() != key.Fingerprint() {
		t.Fatalf("a key that moved on has another fingerprint: %v", err)
	}
	if eventOf(t, Options{Key: moved}, request("192.0.2.1", march)).ID != eventOf(t, Options{Key: key}, request("192.0.2.1", march)).ID {
		t.Error("a key that moved on gives another ID")
	}
	if _, err := New(Options{Key: moved, Zone: time.UTC}).Event(request("192.0.2.1", march.AddDate(0, -1, 0))); !errors.Is(err, ErrSealed) {
		t.Errorf("an earlier month: got %v", err)
	}

	for content, want := range map[string]string{"": "damaged", string(saved[:60]): "damaged", "footfall-key 2\n": "Upgrade"} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := OpenKey(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", content, err)
		}
	}
}

func TestCountries(t *testing.T) {
	for kind, record := range map[string]mmdbtype.Map{
		"GeoLite2-Country": {"country": mmdbtype.Map{"iso_code": mmdbtype.String("NL")}},
		"GeoLite2-City":    {"country": mmdbtype.Map{"iso_code": mmdbtype.String("NL")}},
		"country ipvAll":   {"country_code": mmdbtype.String("nl")},
	} {
		tree, _ := mmdbwriter.New(mmdbwriter.Options{DatabaseType: kind, IncludeReservedNetworks: true})
		_, network, _ := net.ParseCIDR("192.0.2.0/24")
		var content bytes.Buffer
		insertErr := tree.Insert(network, record)
		_, writeErr := tree.WriteTo(&content)
		path := filepath.Join(t.TempDir(), "countries.mmdb")
		if err := errors.Join(insertErr, writeErr, os.WriteFile(path, content.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
		countries, err := OpenCountries(path)
		if err != nil {
			t.Fatalf("%s: %v", kind, err)
		}
		for address, want := range map[string]string{"192.0.2.1": "NL", "198.51.100.1": "", "2001:db8::1": ""} {
			if got := eventOf(t, Options{Countries: countries}, request(address, march)).Requester.Country; got != want {
				t.Errorf("%s, %s: got %q, want %q", kind, address, got, want)
			}
		}
	}
	if _, err := OpenCountries("country.go"); err == nil || !strings.Contains(err.Error(), "country.go is no GeoIP") {
		t.Errorf("a file of another kind: got %v", err)
	}
}
