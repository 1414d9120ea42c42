package logformat

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
)

const (
	payara = `"192.0.2.1" "NULL-AUTH-USER" "01/Mar/2026:10:00:00 +0100" "GET /a HTTP/1.1" 200 5`
	bunny  = `HIT|200|1772355600123|5|390|192.0.2.1|-|https://example.org/a|DE|Agent|0123456789abcdef0123456789abcdef|DE`
	object = `{"ts":1772355600,"ip":"192.0.2.1","path":"/a","status":200}`
)

func parsed(t *testing.T, line string) *Record {
	t.Helper()
	var r Record
	if format, failed := new(Parser).Parse([]byte(line), &r); failed != None {
		t.Errorf("%s\n%s fails at %s", line, format.Name, failed)
	}
	return &r
}

func TestTheClientIsFoundInAnyField(t *testing.T) {
	var all []string
	for _, head := range []string{
		`- 192.0.2.1 -`, `- 192.0.2.1 anna`, `- 192.0.2.1 - -`, `- 192.0.2.1, 10.0.0.2 -`, `- 192.0.2.1:5123 - -`,
		`10.0.0.1 192.0.2.1 -`, `192.0.2.1 10.0.0.1 -`, `10.0.0.1 192.0.2.1:51234 - -`, `192.0.2.1:51234 10.0.0.1 - -`,
		`10.0.0.1 (192.0.2.1, 10.0.0.2) - -`, `10.0.0.1 "192.0.2.1" - anna`, `192.0.2.1 (-) - -`, `192.0.2.1 - - -`,
		`10.0.0.1 - 192.0.2.1`, `10.0.0.1 - - 192.0.2.1`, `10.0.0.1 - [192.0.2.1] - -`, `10.0.0.1 - 192.0.2.1, 10.0.0.2 - anna`,
		`example.org 192.0.2.1 -`, `example.org 10.0.0.1 192.0.2.1 - -`, `192.0.2.1 ident anna`,
	} {
		all = append(all, with("192.0.2.1 - -", head))
	}
	for _, tail := range []string{
		`192.0.2.1`, `192.0.2.1, 10.0.0.2 0.2`, `"192.0.2.1" "example.org"`, `"192.0.2.1:51234" "10.0.0.5:8080"`,
		`xff=192.0.2.1 host="example.org"`, `"192.0.2.1" rt=0.2 ua="198.51.100.7:8080"`, `"for=192.0.2.1;proto=https"`,
	} {
		all = append(all, with("192.0.2.1", "10.0.0.1")+" "+tail)
	}
	for _, line := range all {
		r := parsed(t, line)
		if addr, _ := r.Client(nil); addr.String() != "192.0.2.1" || len(r.Login) > 0 && string(r.Login) != "anna" {
			t.Errorf("%s\nclient %s, login %s", line, addr, r.Login)
		}
	}
}

func TestAServersAddressIsNoClient(t *testing.T) {
	for _, tail := range []string{`81 0.002 [web-80] [] 198.51.100.7:8080 5 0.002 200 ab12`, `10.0.0.5`, `server=198.51.100.7`} {
		if addr, _ := parsed(t, with("192.0.2.1", "10.1.1.1")+" "+tail).Client(nil); addr.String() != "10.1.1.1" {
			t.Errorf("%s: %s", tail, addr)
		}
	}
}

func TestAPrefixLeavesTheSameRequest(t *testing.T) {
	for _, prefix := range []string{
		"", "access.log:", "/var/log/nginx/access.log.2.gz:12:", "12:", "2500:", "old logs/access.log:", "(standard input):", "12\t", "2026-03-01.log:",
		"web-1  | 2026-03-01T09:00:00.1Z ", "[web-5d] ", "web1: ", "web-5d nginx ", "shop web-5d nginx 2026-03-01T09:00:00.1Z ",
		"Sun 2026-03-01 10:00:00 CET web nginx[7]: ", "1772355600.123456 web nginx[7]: ", "[  123.456789] web nginx[7]: ",
		"syslog.1:Mar  1 10:00:00 web nginx: ",
	} {
		for _, line := range []string{whole, with("192.0.2.1", "2001:db8::1"), "example.org:443 " + whole, object, payara} {
			if got := parsed(t, prefix+line).Line; string(got) != line {
				t.Errorf("%s\nis read as %s", prefix+line, got)
			}
		}
	}
}

func TestAClientIsNoPrefix(t *testing.T) {
	for _, client := range []string{"0:0:0:0:0:0:0:1", "2600:2001::1", "2a02:2001::1", "64:ff9b::1", "2001:db8:x::", "192.0.2.1:80", "[2001:db8::1]", "unix:", "pc.example.org:51234", "193.175.x.x:80"} {
		line := with("192.0.2.1", client)
		if got := parsed(t, line).Line; string(got) != line {
			t.Errorf("%s\nis read as %s", line, got)
		}
	}
}

func TestForwardedBy(t *testing.T) {
	hop := netip.MustParseAddr("192.0.2.1")
	for line, want := range map[string]string{
		whole:                                "invalid IP",
		whole + ` "203.0.113.9"`:             "203.0.113.9",
		whole + ` "192.0.2.1, 198.51.100.7"`: "invalid IP",
		with("192.0.2.1", "203.0.113.9, 192.0.2.1"):                 "203.0.113.9",
		with("192.0.2.1", "10.0.0.1") + ` "203.0.113.9, 192.0.2.1"`: "203.0.113.9",
	} {
		if got := parsed(t, line).ForwardedBy(hop).String(); got != want {
			t.Errorf("%s: %s", line, got)
		}
	}
}

func TestFormatsOfServersAndCDNs(t *testing.T) {
	const full = "192.0.2.1 /a 5 login= referrer=https://r/ agent=An Agent none=false HTTP/2"
	for line, want := range map[string]string{
		whole:  "192.0.2.1 /a 5 login= referrer=http://r/ agent=Agent none=false HTTP/1.1",
		payara: "192.0.2.1 /a 5 login= referrer= agent= none=true HTTP/1.1",
		payara + ` "NULL-REFERER" "NULL-USER-AGENT" "NULL-HEADER-X-FORWARDED-FOR"`:                           "192.0.2.1 /a 5 login= referrer= agent= none=false HTTP/1.1",
		`"10.0.0.1" "01/Mar/2026:10:00:00 +0100" "GET /a HTTP/2" 200 5  "https://r/" "192.0.2.1" "An Agent"`: full,
		strings.Replace(payara, "NULL-AUTH-USER", "anna", 1):                                                 "192.0.2.1 /a 5 login=anna referrer= agent= none=true HTTP/1.1",
		bunny: "192.0.2.1 https://example.org/a 5 login= referrer= agent=Agent none=false ",
		strings.NewReplacer("|-|", "|https://r/?a|b|", "/a|", "/a|b|", "Agent", "A|B").Replace(bunny) + "|4|-|secret":         "192.0.2.1 https://example.org/a|b 5 login= referrer=https://r/?a|b agent=A|B none=false ",
		`[2026-03-01T09:00:00.310Z] "GET /a HTTP/2" 200 - 0 5 2 1 "192.0.2.1" "An Agent" "ab-12" "example.org" "10.0.2.1:80"`: strings.Replace(full, "https://r/", "", 1),
		`{"ClientIP":"192.0.2.1","ClientRequestMethod":"GET","ClientRequestURI":"/a","ClientRequestProtocol":"HTTP/2","ClientRequestReferer":"https://r/","ClientRequestUserAgent":"An Agent","EdgeResponseBytes":5,"EdgeResponseStatus":200,"OriginResponseStatus":0,"EdgeStartTimestamp":1772355600000000000}`: full,
		`{"timestamp":"2026-03-01T09:00:00+0000","client_ip":"192.0.2.1","url":"/a","request_protocol":"HTTP/2","request_referer":"https://r/","request_user_agent":"An Agent","response_status":200,"response_body_size":5}`:                                                                                    full,
		`{"date":"2026-03-01","time":"09:00:00","c-ip":"192.0.2.1","sc-bytes":"5","cs-uri-stem":"/a","sc-status":"200","cs(Referer)":"https://r/","cs(User-Agent)":"An%20Agent","cs-protocol":"https","cs-protocol-version":"HTTP/2"}`:                                                                           full,
		`{"start_time":"2026-03-01T09:00:00.1Z","downstream_remote_address":"192.0.2.1:5123","path":"/a","protocol":"HTTP/2","response_code":200,"bytes_sent":5,"referer":"https://r/","user_agent":"An Agent","x_forwarded_for":null}`:                                                                          full,
		`{"ts":1772355600,"remote_addr":"10.0.0.1","cf_connecting_ip":"192.0.2.1","uri":"/a","protocol":"https","http_version":"2","status":200,"size":5,"referer":"https://r/","ua":"An Agent"}`:                                                                                                                full,
	} {
		r := parsed(t, line)
		addr, _ := r.Client(nil)
		got := fmt.Sprintf("%s %s %d login=%s referrer=%s agent=%s none=%v %s", addr, r.Target, r.Bytes, r.Login, r.Referrer, r.Agent, r.NoAgent, r.Protocol)
		if got != want || r.Time != 1772355600 || r.Status != 200 {
			t.Errorf("%s\n got %s at %d\nwant %s", line, got, r.Time, want)
		}
	}
}

func TestCutLinesAreUnreadable(t *testing.T) {
	for _, line := range []string{payara[:60], payara + ` "https://r`, bunny[:50], bunny[:68]} {
		if got := read("", line); !strings.Contains(got, "fails at") {
			t.Errorf("%s: %s", line, got)
		}
	}
}

func FuzzClients(f *testing.F) {
	fuzz(f, []sample{{log: payara}, {log: bunny}, {log: "a.log:12:" + whole + " xff=192.0.2.1"}, {log: "web-5d nginx " + whole}})
}
