package logformat

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

// read describes the last line of a log. Local time is one hour ahead of UTC.
func read(format, log string) string {
	p := Parser{Zone: time.FixedZone("", 3600)}
	if format != "" {
		compiled, err := Compile(format)
		if err != nil {
			return "refused: " + err.Error()
		}
		p.Formats = []*Format{compiled}
	}
	var r Record
	var found *Format
	var failed Field
	for line := range strings.SplitSeq(log, "\n") {
		found, failed = p.Parse([]byte(line), &r)
	}
	if failed != None {
		return fmt.Sprintf("%s fails at %s", found.Name, failed)
	}
	return summary(&r)
}

func summary(r *Record) string {
	addr, _ := r.Client(nil)
	agent := string(r.Agent)
	if r.NoAgent {
		agent = "none"
	}
	return fmt.Sprintf("%s %s %s %s %d <%s> host=%s session=%s prefetch=%v", time.Unix(r.Time, 0).UTC().Format(time.DateTime), addr,
		r.Method, r.Target, r.Status, agent, r.Host, r.Cookie("SID"), r.Prefetch)
}

const (
	at      = "2026-03-01 09:00:00 192.0.2.1 GET "
	plain   = at + "/a 200 <Agent>"
	bare    = at + "/a 200 <none>"
	apache  = `%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-agent}i"`
	nginx   = `$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent"`
	proxy   = `192.0.2.1:5 [01/Mar/2026:10:00:00.123] in~ be/s 0/0/0/1/1 200 +5 - - ---- 1/1/0/0/0 0/0 `
	columns = "#Fields: c-ip date time cs-uri-stem sc-status cs(User-Agent)"
)

type sample struct{ format, log, want string }

var (
	jsonSamples = []sample{
		{"", `{"@timestamp":"2026-03-01T10:00:00+01:00", "remote_addr": "10.0.0.1", "http_x_forwarded_for":"192.0.2.1","uri":"\/a","args":"b=\u0031","status":200,"ua":"\ud83d\ude00 \"x\x22"}`, at + `/a?b=1 200 <😀 "x">`},
		{"", `{"time":"2026-03-01 10:00:00","ip":"192.0.2.1","request":"GET /a HTTP/1.1","status":"200","upstream":{"status":500},"tags":[[],{"a":"}"}],"size":}`, bare},
		{"", `{"date":"2026-03-01","time":"10:00:00","ip":"192.0.2.1","path":"/a","status":200}`, bare},
		{"", `{"ts":1.7723556001e+09,"request":{"remote_ip":"192.0.2.1","method":"GET","uri":"/a","headers":{"Date":["x"],"Sec-Purpose":["prefetch;prerender"],"Cookie":["a=b; SID=7"]}},"status":200}`, at + "/a 200 <> host= session=7 prefetch=true"},
		{"", `{"ts":1772355600123,"ip":"192.0.2.1","path":"/a","status":200}`, bare},
		{"", `{"ts":1772355600,"ip":"192.0.2.1","path":"/a"}`, "json fails at status"},
		{"", `{"ts":1772355600,"ip":"192.0.2.1","path":"/a","status":200,"ua":"Age`, "json fails at other"},
		{"", `{"host":"192.0.2.1","logicalUserName":"-","time":"[01/Mar/2026:10:00:00 +0100]","request":"GET /a HTTP/1.1","statusCode":"200","requestHeaders":{"User-Agent":"Agent"}}`, plain + " host= "},
		{"", `{"@timestamp":"2026-03-01T09:00:00Z","client":{"ip":"192.0.2.1"},"url":{"original":"/a"},"http":{"request":{"method":"GET"},"response":{"status_code":200}},"user_agent":{"original":"Agent"}}`, plain},
		{"", `{"message":"handled","ts":1772355600,"ip":"192.0.2.1","path":"/a","status":200}`, bare},
		{"", fmt.Sprintf(`{"form":{"message":%q},"ts":1772355600,"ip":"192.0.2.1","path":"/a","status":200}`, with("/a", "/forged")), bare},
		{"", `{"level":"info","msg":"started"}`, "json fails at time"},
	}
	w3cSamples = []sample{
		{"", columns + "\n192.0.2.1 2026-03-01 09:00:00 /a+b 200 Bot/1+(x;++http://b)", at + "/a%20b 200 <Bot/1 (x; +http://b)>"},
		{"", "#Fields: date-local time-local c-ip cs-uri-stem sc-status cs(User-Agent)\n" + `2026-03-01 10:00:00.5 "192.0.2.1" /a 200 "C++ 10"" Tab"`, at + `/a 200 <C++ 10" Tab>`},
		{"", "#Fields: date time x-edge-location c-ip cs-uri-stem sc-status cs(User-Agent)\n2026-03-01\t09:00:00\tFRA\t192.0.2.1\t/a%2520b\t200\tA%2520B%20C+", at + "/a%20b 200 <A B C+>"},
		{"", "2026-03-01 09:00:00 10.0.0.5 GET /a - 443 - 192.0.2.1 Agent - 200 0 0 4", plain},
		{"", "#Fields: date time c-ip cs-uri-stem\n2026-03-01 09:00:00 192.0.2.1 /a", "w3c fails at status"},
		{"", columns + "\n192.0.2.1 2026-03-01 09:00:00 /a 200", "w3c fails at other"},
		{"", columns + "\n" + whole, plain},
		{columns, "192.0.2.1 2026-03-01 09:00:00 /a 200 Agent", plain},
	}
	balancerSamples = []sample{
		{"", proxy + `"GET /a HTTP/1.1"`, bare},
		{"", proxy + `{example.org|} "GET /a HTTP/1.1"`, bare + " host=example.org"},
		{"", proxy + `{SID=7|A#7CB/1|https://r/|de;q=0.9} {text/html} "GET /a HTTP/1.1"`, at + "/a 200 <A|B/1> host= session=7"},
		{"haproxy:Host|User-Agent", proxy + `{example.org|} "GET /a HTTP/1.1"`, at + "/a 200 <> host=example.org"},
		{"", proxy + `"GET /a`, "haproxy fails at request"},
		{"", `2026-03-01T09:00:00.1Z lb 192.0.2.1:5 - -1 -1 -1 200 - 0 5 "GET /a HTTP/1.1" "Agent" - -`, plain},
		{"", `h2 2026-03-01T09:00:00.1Z lb 192.0.2.1:5 - -1 -1 -1 2x0 - 0 5 "GET /a HTTP/1.1" "Agent" - -`, "alb fails at status"},
		{"", `[01/Mar/2026:10:00:00 +0100] 192.0.2.1 TLSv1.3 AES "GET /a HTTP/1.1" 1375`, "ssl_request fails at status"},
		{"", common + ` - "Agent" 7 "router" "http://10.0.0.3:80" 2ms`, plain},
		{"", `"203.0.113.9, 192.0.2.1" ` + with("192.0.2.1", "10.0.0.2"), plain + " host= "},
		{"", "192.0.2.1 " + with("192.0.2.1", "10.0.0.2"), plain + " host= "},
	}
	wrapperSamples = []sample{
		{"", "<190>Mar  1 10:00:00 nginx: " + whole, plain},
		{"", "<190>1 2026-03-01T09:00:00Z web nginx - - - \ufeff" + whole, plain},
		{"", "2026-03-01T09:00:00.1Z " + whole, plain + " host= "},
		{"", `2026-03-01T09:00:00Z stdout F {"ts":1772355600,"ip":"192.0.2.1","path":"/a","status":200}`, bare},
		{"", fmt.Sprintf(`{"log":%q,"stream":"stdout"}`, "<134>Mar  1 10:00:00 haproxy[8]: "+proxy+"\"GET /a HTTP/1.1\"\n"), bare},
		{"", "2026-03-01T09:00:00Z stdout P " + whole[:30] + "\n2026-03-01T09:00:00Z stderr F oops\n2026-03-01T09:00:00Z stdout F " + whole[30:], plain},
		{"", "2026-03-01 10:00:00 web nginx: " + whole, plain},
		{"", "web-1  | " + whole, plain + " host= "},
		{"", "\x1b[36mweb-1  | \x1b[0m" + whole, plain + " host= "},
		{"", "[pod/web-5d/nginx] 2026-03-01T09:00:00.1Z " + whole, plain + " host= "},
		{"", fmt.Sprintf(`{"_PID":"1","MESSAGE":%q}`, whole), plain},
		{apache, fmt.Sprintf(`{"stream":"stdout","log":%q}`, whole+"\n"), plain},
		{`%h | %t | %U | %s`, "192.0.2.1 | [01/Mar/2026:10:00:00 +0100] | /a | 200", bare},
		{apache, "Mar  1 10:00:00 web httpd[3]: " + whole, plain},
	}
	templateSamples = []sample{
		{apache, whole, plain},
		{apache, whole + ` 12 "more"`, plain},
		{apache, with("Agent", `10" Tab`), `<10" Tab>`},
		{apache, with("Agent", `10\" Tab`), `<10" Tab>`},
		{apache, with("- - ", "- Anna B "), plain},
		{apache, with("192.0.2.1", "192.0.2.1, 10.0.0.2"), plain},
		{apache, with("200", "OK"), "the given format fails at status"},
		{fmt.Sprintf("LogFormat %q combined", apache), whole, plain},
		{fmt.Sprintf("%q", apache), whole, plain},
		{strings.ReplaceAll(apache, `"`, `\"`), whole, plain},
		{fmt.Sprintf(`CustomLog logs/access_log %q env=!quiet`, apache), whole, plain},
		{`pattern="%h %l %u %t &quot;%r&quot; %s %b"`, common, bare},
		{nginx, whole, plain},
		{"log_format  main  '" + nginx[:30] + "'\n    '" + nginx[30:] + "';", whole, plain},
		{"Combined", whole, plain},
		{"json", whole, "json fails at time"},
		{`%{%Y-%m-%d %T}t\t%a\t%m\t%U%q\t%>s\t%{User-Agent}i\t%{SID}C\t%{Content-Type}o`, "2026-03-01 10:00:00\t192.0.2.1\tGET\t/a b%?c\t200\tAgent\t7\ttext/html", at + "/a b%25?c 200 <Agent> host= session=7"},
		{`%h [%{%d/%b/%Y %T}t.%{msec_frac}t %{%z}t] %U %s`, "192.0.2.1 [01/Mar/2026 04:00:00.123 -0500] /a 200", bare},
		{`%h %{sec}t.%{usec_frac}t %v%U %s`, "192.0.2.1 1772355600.000001 example.org/a 200", bare + " host=example.org"},
		{`%h %{yyyy-MM-dd'T'HH:mm:ss.SSSXXX}t %U %s`, "192.0.2.1 2026-03-01T11:00:00.000+02:00 /a 200", bare},
		{`%{X-Forwarded-For}i %h %t %r %>s %{User-Agent}i`, "192.0.2.1, 10.0.0.3 10.0.0.2 [01/Mar/2026:10:00:00 +0100] GET /a HTTP/1.1 200 An Agent", at + "/a 200 <An Agent>"},
		{`$msec|$remote_addr|$scheme://$host$uri$is_args$args|$status|$http_cookie|$http_sec_purpose`, "1772355600.123|192.0.2.1|https://example.org/a?b|200|XSID=1; SID=7|prefetch", at + "/a?b 200 <none> host=example.org session=7 prefetch=true"},
		{`$time_iso8601 $remote_addr $request_uri $status $upstream_addr $cookie_SID "$http_user_agent"`, `2026-03-01T10:00:00+01:00 192.0.2.1 /a 200 10.0.0.1:80, 10.0.0.2:80 7 "Agent"`, plain + " host= session=7"},
		{`log_format j escape=json '{"a":"$time_iso8601",' '"b":"$remote_addr","c":"$request","d":$status,"e":"$http_user_agent"}';`, `{"a":"2026-03-01T09:00:00+00:00","b":"192.0.2.1","c":"GET /a HTTP/1.1","d":200,"e":"\u0041\",\"e"}`, at + `/a 200 <A","e>`},
		{`%h %{sec}t %U %s %{User-Agent}i %{Referer}i %D`, "192.0.2.1 1772355600 /a 200 An Agent (X11; 7) https://r/ 4", at + "/a 200 <An Agent (X11; 7)>"},
		{`%h %{sec}t %U %{User-Agent}i %s %b`, "192.0.2.1 1772355600 /a Nokia 301 2 x 200 5", at + "/a 200 <Nokia 301 2 x>"},
		{`%h %{sec}t %U %s %{User-Agent}i %{X-Forwarded-For}i`, "10.0.0.1 1772355600 /a 200 A (b, c d) e 192.0.2.1, 10.0.0.2", at + "/a 200 <A (b, c d) e>"},
		{`%h %{sec}t %U %s %{Cookie}i %{User-Agent}i`, "192.0.2.1 1772355600 /a 200 a=b; SID=7 An Agent", at + "/a 200 <An Agent> host= session=7"},
		{`%h;%{sec}t;%U;%s;%{User-Agent}i;%D`, "192.0.2.1;1772355600;/a;200;A (b; c);4", at + "/a 200 <A (b; c)>"},
		{`%h %{sec}t %U %{Content-Type}o %s`, "192.0.2.1 1772355600 /a text/html; charset=utf-8 200", bare},
		{`$remote_addr $msec $uri $upstream_status $status`, "192.0.2.1 1772355600 /a 502, 404 : 304 200", bare},
		{`$remote_addr:$remote_port $msec $uri $status`, "2001:db8::1:5123 1772355600 /a 200", " 2001:db8::1 GET /a 200"},
		{`$remote_addr:$remote_port $msec $uri $status`, "192.0.2.1:5123 1772355600 /a 200", bare},
		{`%h %t "%r" %>s`, whole, "the given format fails at time"},
		{`%h "%r" %>s`, "", "no time field"},
		{`%t "%r" %>s`, "", "no client field"},
		{`$remote_addr $msec $status`, "", "no request or path field"},
		{`%h %t "%r" %b`, "", "no status field"},
		{`%h %t "%r" %s%b`, "", "cannot be told apart"},
		{`%h %t "%r" %s %{Referer`, "", "malformed"},
		{"combind", "", "this is no format"},
	}
)

func TestFormats(t *testing.T) {
	for _, s := range slices.Concat(jsonSamples, w3cSamples, balancerSamples, wrapperSamples, templateSamples) {
		if got := read(s.format, s.log); !strings.Contains(got, s.want) {
			t.Errorf("%s\n%s\n got %s\nwant %s", s.format, s.log, got, s.want)
		}
	}
}

func TestDockerPiecesAreJoined(t *testing.T) {
	line := with("/a", "/"+strings.Repeat("a", dockerPiece))
	got := read("", fmt.Sprintf("{\"log\":%q}\n{\"log\":%q}", line[:dockerPiece], line[dockerPiece:]+"\n"))
	if got != read("", line) {
		t.Errorf("%.80s", got)
	}
}

func TestATemplateNeverPassesAnotherLinesAddressAsText(t *testing.T) {
	for i := range len(whole) {
		got := read(apache, whole[:i]+with("192.0.2.1", "203.0.113.9"))
		if _, text, _ := strings.Cut(got, " GET "); strings.Contains(text, "203.0.113.9") {
			t.Errorf("torn at %d: %s", i, got)
		}
	}
}

func fuzz(f *testing.F, seeds []sample) {
	for _, s := range seeds {
		f.Add(s.format, s.log)
	}
	f.Fuzz(func(t *testing.T, format, log string) {
		got := read(format, log)
		if got != read(format, log) || strings.HasSuffix(got, "fails at ") {
			t.Errorf("no definite result: %s", got)
		}
		var r Record
		line := []byte(log)
		if _, failed := new(Parser).Parse(line, &r); string(line) != log || failed == None && (r.Bytes < 0 || r.Status > 999 || utf8.Valid(line) && !utf8.Valid(r.Agent)) {
			t.Errorf("%q: %+v", line, r)
		}
	})
}

func FuzzJSON(f *testing.F)      { fuzz(f, jsonSamples) }
func FuzzW3C(f *testing.F)       { fuzz(f, w3cSamples) }
func FuzzBalancers(f *testing.F) { fuzz(f, balancerSamples) }
func FuzzWrappers(f *testing.F)  { fuzz(f, wrapperSamples) }
func FuzzTemplates(f *testing.F) { fuzz(f, templateSamples) }
