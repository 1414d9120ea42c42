package app

import (
	"net/netip"
	"strconv"
	"strings"
	"testing"
)

func TestShapes(t *testing.T) {
	for target, want := range map[string]string{
		"/7/1.hassmallThumbnailVersion/a.pdf":   "/{n}/*ThumbnailVersion/*.pdf",
		"/view/year/2020/":                      "/view/year/{n}/",
		"http://u:pw@192.0.2.1//cgi/oai2?b=1&a": "/cgi/oai2?b=",
		"/a.php;jsessionid=s?z=1&a=2&z=3":       "/a.php?a=&z=",
		"/ip/192.0.2.1/2001:db8::1/192-0-2-1":   "/ip/*/*/*",
		"/users/Anna/~anna/Tides%202020.PDF":    "/users/*/*/*.pdf",
		"/\x1b[2J/a/b/c/d/e/f":                  "/*/a/b/c/d/e/...",
	} {
		if got := shapeOf(target, "anna"); got != want {
			t.Errorf("%q: got %s, want %s", target, got, want)
		}
	}
}

func TestFrequentKeysOutlastRareOnes(t *testing.T) {
	f := frequencies[string]{}
	for i := range 3 * maxKeys {
		f.add(strconv.Itoa(i))
		if i%100 == 0 {
			f.add("frequent")
		}
	}
	if len(f) > maxKeys || f.commonest(1)[0] != "frequent" || f["frequent"] != 3*maxKeys/100 {
		t.Errorf("%d keys, and %d of the frequent one", len(f), f["frequent"])
	}
}

func FuzzShape(f *testing.F) {
	f.Add("/a/192.0.2.1/b.pdf?c=d&::1=e")
	f.Fuzz(func(t *testing.T, target string) {
		shape := shapeOf(target, "")
		if strings.ContainsFunc(shape, func(r rune) bool { return r <= ' ' || r > '~' }) {
			t.Fatalf("%q is not plain text", shape)
		}
		for part := range strings.FieldsFuncSeq(shape, func(r rune) bool { return strings.ContainsRune("/?&=", r) }) {
			if _, err := netip.ParseAddr(part); err == nil {
				t.Fatalf("%q shows an address", shape)
			}
		}
	})
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	for name, want := range map[string]string{
		"Zugriffe März.log": "Zugriffe März.log",
		"a\x1b[2J.log":      `"a\x1b[2J.log"`,
		"a\u202egol.log":    `"a\u202egol.log"`,
	} {
		if got := printable(name); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
