package simulate

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"time"
)

// Format writes requests as one kind of server logs them.
type Format struct {
	Name   string
	Header string // the lines on top, with their line ends
	// Line has no line end. Local times are written in UTC.
	Line func(Request) string
	// Wrapped is set if the lines hold those of the Combined format.
	Wrapped bool
}

// Write writes the traffic as a log.
func (f Format) Write(w io.Writer, o Options) error {
	out := bufio.NewWriterSize(w, 1<<16)
	_, _ = out.WriteString(f.Header) // Flush returns the error
	for r := range Requests(o) {
		_, _ = out.WriteString(f.Line(r) + "\n")
	}
	return out.Flush()
}

const (
	hostName  = "eprints.example.org"
	microTime = "2006-01-02T15:04:05.000000Z"
)

// NginxJSON is an nginx log with escape=json and the variables' names as keys.
var NginxJSON = Format{Name: "nginx-json", Line: func(r Request) string {
	return fmt.Sprintf(`{"time_iso8601":%q,"remote_addr":%q,"remote_user":"","request":%s,"status":"%d","body_bytes_sent":"%d","request_time":"0.004","http_referer":%s,"http_user_agent":%s}`,
		r.Time.Format(time.RFC3339), r.Address, quote("GET "+r.Target+" HTTP/1.1"), r.Status, r.Bytes, quote(r.Referrer), quote(r.Agent))
}}

// Formats returns each format that is read without a setting, but Combined itself.
func Formats() []Format {
	return []Format{
		{Name: "vhost", Line: func(r Request) string { return hostName + ":443 " + r.combined() }},
		{Name: "behind-proxy", Line: func(r Request) string {
			client := r.Address
			r.Address = netip.MustParseAddr("10.0.0.2")
			return fmt.Sprintf(`%s 0.004 "%s, 10.0.0.7"`, r.combined(), client)
		}},
		{Name: "traefik-clf", Line: func(r Request) string {
			return strings.Replace(r.combined(), ` "-" "`, ` - "`, 1) + ` 7 "web@docker" "http://172.18.0.3:80" 4ms`
		}},
		{Name: "iis", Line: Request.iis, Header: "#Software: Microsoft Internet Information Services 10.0\n" +
			"#Fields: date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) cs(Referer) sc-status sc-bytes\n"},
		{Name: "cloudfront", Line: Request.cloudFront, Header: "#Version: 1.0\n" +
			"#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent) cs-uri-query x-host-header\n"},
		{Name: "alb", Line: func(r Request) string { return "h2 " + r.balancer() + ` arn:group "Root=1-1" "-" "-" 0` }},
		{Name: "elb", Line: Request.balancer},
		{Name: "haproxy", Line: Request.haproxy},
		NginxJSON,
		{Name: "caddy", Line: Request.caddy},
		{Name: "traefik-json", Line: Request.traefik},
		wrapped("rfc3164", func(t time.Time, line string) string { return "<190>" + t.Format(time.Stamp) + " web nginx: " + line }),
		wrapped("rfc5424", func(t time.Time, line string) string {
			return "<190>1 " + t.Format(microTime) + ` web nginx 7 - [meta note="a\] b"][x y="z"] ` + line
		}),
		wrapped("rsyslog", func(t time.Time, line string) string { return t.Format(microTime) + " web apache2[7]: " + line }),
		wrapped("docker", func(t time.Time, line string) string {
			return fmt.Sprintf(`{"log":%s,"stream":"stdout","time":%q}`, quote(line+"\n"), t.Format(microTime))
		}),
		wrapped("kubernetes", func(t time.Time, line string) string { return t.Format(microTime) + " stdout F " + line }),
		wrapped("kubernetes-split", func(t time.Time, line string) string {
			return fmt.Sprintf("%[1]s stdout P %s\n%[1]s stdout F %[3]s", t.Format(microTime), line[:len(line)/2], line[len(line)/2:])
		}),
	}
}

func wrapped(name string, wrap func(time.Time, string) string) Format {
	return Format{Name: name, Wrapped: true, Line: func(r Request) string { return wrap(r.Time.UTC(), r.combined()) }}
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return quoted
}

func orDash(text string) string { return cmp.Or(text, "-") }

func (r Request) combined() string { return strings.TrimSuffix(string(r.AppendCombined(nil)), "\n") }

func (r Request) iis() string {
	path, query, _ := strings.Cut(r.Target, "?")
	return fmt.Sprintf("%s 10.0.0.5 GET %s %s 443 - %s %s %s %d %d", r.Time.UTC().Format(time.DateTime), strings.ReplaceAll(path, "%20", "+"), orDash(query),
		r.Address, strings.ReplaceAll(orDash(r.Agent), " ", "+"), orDash(r.Referrer), r.Status, r.Bytes)
}

func (r Request) cloudFront() string {
	encode := strings.NewReplacer("%", "%25", " ", "%2520").Replace
	path, query, _ := strings.Cut(r.Target, "?")
	return fmt.Sprintf("%s\tFRA2\t%d\t%s\tGET\td1.cloudfront.example\t%s\t%d\t%s\t%s\t%s\t%s", r.Time.UTC().Format("2006-01-02\t15:04:05"), r.Bytes, r.Address,
		encode(path), r.Status, encode(orDash(r.Referrer)), encode(orDash(r.Agent)), encode(orDash(query)), hostName)
}

func (r Request) balancer() string {
	return fmt.Sprintf(`%s app/web/1 %s 10.0.0.5:80 0.000 0.004 0.000 %d %[3]d 200 %d "GET %s:443%s HTTP/1.1" "%s" TLS_AES_128_GCM_SHA256 TLSv1.3`,
		r.Time.UTC().Format(microTime), netip.AddrPortFrom(r.Address, 50123), r.Status, r.Bytes, BaseURL, r.Target, orDash(r.Agent))
}

func (r Request) haproxy() string {
	encode := strings.NewReplacer("#", "#23", "|", "#7C", "{", "#7B", "}", "#7D", `"`, "#22").Replace
	t := r.Time.UTC()
	return fmt.Sprintf(`%s lb haproxy[7]: %s:50123 [%s] web~ app/one 0/0/0/4/4 %d %d - - ---- 1/1/0/0/0 0/0 {%s|%s|%s} "GET %s HTTP/1.1"`,
		t.Format(time.Stamp), r.Address, t.Format("02/Jan/2006:15:04:05.000"), r.Status, r.Bytes, hostName, encode(r.Referrer), encode(r.Agent), r.Target)
}

func (r Request) caddy() string {
	headers := `"Accept":["*/*"]`
	if r.Agent != "" {
		headers += fmt.Sprintf(`,"User-Agent":[%s]`, quote(r.Agent))
	}
	if r.Referrer != "" {
		headers += fmt.Sprintf(`,"Referer":[%s]`, quote(r.Referrer))
	}
	return fmt.Sprintf(`{"level":"info","ts":%d.25,"logger":"http.log.access","msg":"handled request","request":{"remote_ip":%q,"method":"GET","host":%q,"uri":%s,"headers":{%s}},`+
		`"user_id":"","size":%d,"status":%d,"resp_headers":{"Server":["Caddy"]}}`, r.Time.Unix(), r.Address, hostName, quote(r.Target), headers, r.Bytes, r.Status)
}

func (r Request) traefik() string {
	return fmt.Sprintf(`{"ClientHost":%q,"ClientUsername":"-","DownstreamContentSize":%d,"DownstreamStatus":%d,"RequestHost":%q,"RequestMethod":"GET","RequestPath":%s,`+
		`"StartUTC":%q,"level":"info","msg":"","request_Referer":%s,"request_User-Agent":%s}`,
		r.Address, r.Bytes, r.Status, hostName, quote(r.Target), r.Time.UTC().Format(microTime), quote(r.Referrer), quote(r.Agent))
}
