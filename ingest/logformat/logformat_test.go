package logformat

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

const (
	start  = `192.0.2.1 - - [01/Mar/2026:10:00:00 +0100] `
	common = start + `"GET /a HTTP/1.1" 200 5`
	whole  = common + ` "http://r/" "Agent"`
)

func with(old, replacement string) string { return strings.Replace(whole, old, replacement, 1) }

// lines maps a line to one fact about its Record, as describe writes it.
var lines = map[string]string{
	whole:                                      "host= login= time=03-01T09:00:00 request=GET /a status=200 bytes=5 referrer=http://r/ agent=Agent none=false",
	common:                                     "agent= none=true",
	common + " 17":                             "bytes=5 referrer= agent= none=true",
	common + ` "-" "-"`:                        "referrer= agent= none=false",
	common + ` "" ""`:                          "referrer= agent= none=false",
	whole + ` 0.2 "a b" rt="1"`:                "agent=Agent none",
	with("Agent", `Tab 10\" Build`):            `agent=Tab 10" Build none`,
	with("Agent", `Tab 10\x22 Build`):          `agent=Tab 10" Build none`,
	with("Agent", `Tab 10" Build`):             `agent=Tab 10" Build none`,
	with("Agent", `Tab 10" Build`) + ` "-"`:    `agent=Tab 10" Build none`,
	with("Agent", `"Agent"`):                   `agent="Agent" none`,
	with("Agent", `caf\xc3\xa9 \xe9\x00\\`):    `agent=café é\x00\ none`,
	with("Agent", "Gecko/3764-11-07 02:32:07"): "time=03-01T09:00:00",
	with("- - ", "- Anna B [x] "):              "login=Anna B [x] time",
	with("- - ", `- "" `):                      "login= time",
	with("+0100", "-0330"):                     "time=03-01T13:30:00",
	with(":00 +", ":00.123 +"):                 "time=03-01T09:00:00",
	with("/a", `/a b\"c`):                      `request=GET /a b"c status`,
	with(" HTTP/1.1", ""):                      "request=GET /a status",
	"example.org:443 " + whole:                 "host=example.org:443 login= ",
	start + `"-" 408 - "-" "-"`:                "request=  status=408 bytes=0",
	start + `"\x16\x03 \x01" 400 0 "-" "-"`:    "request=  status=400",
	"A title":                                  "fails at client",
	"Mar 1 10:00:00 web nginx: " + whole:       "host= login= time=03-01T09:00:00",
	with("01/Mar", "30/Feb"):                   "fails at time",
	with("10:00:00", "24:00:00"):               "fails at time",
	start + `"GET /a`:                          "fails at request",
	with("200", "2x0"):                         "fails at status",
	with(" 5 ", " 99999999999999999999 "):      "fails at size",
	common + ` "http://r`:                      "fails at referrer",
	common + ` "http://r/"`:                    "fails at agent",
	strings.TrimSuffix(whole, `"`):             "fails at agent",
}

func describe(line string) string {
	var r Record
	if _, failed := new(Parser).Parse([]byte(line), &r); failed != None {
		return "fails at " + failed.String()
	}
	return fmt.Sprintf("host=%s login=%s time=%s request=%s %s status=%d bytes=%d referrer=%s agent=%s none=%v", r.Host, r.Login,
		time.Unix(r.Time, 0).UTC().Format("01-02T15:04:05"), r.Method, r.Target, r.Status, r.Bytes, r.Referrer, r.Agent, r.NoAgent)
}

func TestLines(t *testing.T) {
	for line, want := range lines {
		if got := describe(line); !strings.Contains(got, want) {
			t.Errorf("%s\n got %s\nwant %s", line, got, want)
		}
	}
}

func TestALineWrittenOntoATornOneNeverPassesItsAddressAsText(t *testing.T) {
	for i := range len(whole) {
		if got := describe(whole[:i] + with("192.0.2.1", "203.0.113.9")); strings.Contains(got, "203.0.113.9") {
			t.Errorf("torn at %d: %s", i, got)
		}
	}
}

func TestClient(t *testing.T) {
	own := Proxies{netip.MustParsePrefix("198.51.100.0/24")}
	for _, c := range []struct {
		peer, forwarded string
		proxies         Proxies
		want            string
	}{
		{"::ffff:192.0.2.1", "-", nil, "192.0.2.1"},
		{"192.0.2.1:5123", "-", nil, "192.0.2.1"},
		{"[2001:DB8::1]:443", "-", nil, "2001:db8::1"},
		{"fe80::1%3", "-", nil, "fe80::1"},
		{"192.0.2.7, 203.0.113.9, 10.0.0.2", "-", nil, "203.0.113.9"},
		{"127.0.0.1", "192.0.2.7,203.0.113.9, 10.0.0.2", nil, "203.0.113.9"},
		{"192.0.2.1", "203.0.113.9", nil, "192.0.2.1"},
		{"10.0.0.1", "10.0.0.3, 10.0.0.2", nil, "10.0.0.3"},
		{"10.0.0.1", "unknown", nil, "10.0.0.1"},
		{"10.0.0.1", "193.175.x.x", nil, "opaque 193.175.x.x"},
		{"unix:", "203.0.113.9", nil, "203.0.113.9"},
		{"198.51.100.4", "203.0.113.9", own, "203.0.113.9"},
		{"10.0.0.1", "203.0.113.9", own, "10.0.0.1"},
		{"10.0.0.1", "203.0.113.9", Proxies{}, "10.0.0.1"},
		{"193.175.XXX.XXX", "-", nil, "opaque 193.175.XXX.XXX"},
		{"pc.example.org", "203.0.113.9", nil, "opaque pc.example.org"},
	} {
		var r Record
		_, failed := new(Parser).Parse([]byte(with("192.0.2.1", c.peer)+` "`+c.forwarded+`"`), &r)
		addr, opaque := r.Client(c.proxies)
		got := addr.String()
		if !addr.IsValid() {
			got = "opaque " + string(opaque)
		}
		if failed != None || got != c.want {
			t.Errorf("%+v: got %s, fails at %q", c, got, failed)
		}
	}
}

func TestParsingDoesNotAllocate(t *testing.T) {
	var p Parser
	var r Record
	line := []byte(with("Agent", `10\" Tab`))
	if n := testing.AllocsPerRun(10, func() { p.Parse(line, &r); r.Client(nil) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzParse(f *testing.F) {
	for line := range lines {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var r Record
		line := []byte(text)
		if format, failed := new(Parser).Parse(line, &r); format == nil || string(line) != text {
			t.Fatal("no nearest format, or the line was changed")
		} else if failed != None {
			return
		}
		addr, _ := r.Client(nil)
		if r.Bytes < 0 || r.Status > 999 || addr.Zone() != "" || addr.Is4In6() || utf8.Valid(line) && !utf8.Valid(r.Agent) {
			t.Errorf("%+v, client %v", r, addr)
		}
	})
}
