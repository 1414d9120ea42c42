package anonymize

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
)

func TestRangesAreFoundAmongPseudonyms(t *testing.T) {
	var prefixes []netip.Prefix
	for _, s := range []string{"10.1.0.0/16", "10.1.2.128/25", "10.1.2.200/32", "3fff::/31", "2001:db8:1:200::/56", "2001:db8:9::/120"} {
		prefixes = append(prefixes, netip.MustParsePrefix(s))
	}
	ranges, err := fixedKey.Ranges(event.MonthOf(2026, time.March), prefixes)
	if err != nil {
		t.Fatal(err)
	}
	for address, want := range map[string]int{
		"10.1.255.1": 16, "10.2.0.1": 0, "10.1.2.127": 16, "10.1.2.128": 25, "10.1.2.200": 32,
		"3fff:1:ffff::1": 31, "3fff:2::1": 0, "2001:db8:1:2ff::1": 56, "2001:db8:1:300::1": 0, "2001:db8:9::ff": 120, "2001:db8:9::100": 0,
	} {
		if got := ranges.Narrowest(eventOf(t, Options{}, request(address, march)).Requester); got != want {
			t.Errorf("%s: got /%d, want /%d", address, got, want)
		}
	}
}

func TestRangesAreBounded(t *testing.T) {
	for prefix, fits := range map[string]bool{
		"0.0.0.0/0": false, "0.0.0.0/3": false, "0.0.0.0/4": true, "::/27": false, "::/28": true, "::/64": true, "::/65": false, "::/107": false, "::/108": true,
	} {
		if err := CheckRanges([]netip.Prefix{netip.MustParsePrefix(prefix)}); (err == nil) != fits {
			t.Errorf("%s: %v", prefix, err)
		}
	}
	many := slices.Repeat([]netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}, 33)
	if CheckRanges(many[:32]) != nil || CheckRanges(many) == nil {
		t.Error("a list must hold 32 such ranges, and no more")
	}
}
