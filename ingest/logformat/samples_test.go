package logformat

import (
	"os"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// TestPublicSamples reads every line of each sample, and checks one by its number.
func TestPublicSamples(t *testing.T) {
	const matomo = "2012-02-10 21:42:07 1.2.3.4 GET /"
	for _, c := range []struct {
		file string
		line int64
		want string
	}{
		{"filebeat/apache/darwin-2.4.23.log", 5, "2016-12-26 16:23:41 77.179.66.156 GET /notfound 404 <none>"},
		{"filebeat/apache/test.log", 2, "2016-12-26 16:22:13 192.168.33.1 GET /hello 404 <Mozilla/5.0 (Mac"},
		{"filebeat/apache/ubuntu-2.2.22.log", 1, "2016-12-26 16:18:09 127.0.0.1 GET / 200 <Wget/1.13.4 (linux-gnu)>"},
		{"filebeat/iis/test.log", 10, "2018-01-01 09:10:11 127.0.0.1 GET / 200 <Mozilla/5.0 (Windows NT"},
		{"filebeat/iis/test-iis-7.5.log", 5, "2018-08-28 18:24:25 10.100.118.31 GET / 404 <Mozilla/4.0 (compatible; MSIE"},
		{"filebeat/iis/test-ipv6zone.log", 5, "2018-01-01 10:11:12 ::1 GET / 200 <Mozilla/5.0 (Mac"},
		{"filebeat/nginx/test.log", 5, "2016-01-22 13:18:29 204.246.1.1 GET /assets/xxxx?q=100 200 <Amazon CloudFront>"},
		{"filebeat/nginx/test.log", 6, "2016-12-30 06:47:09 2a03:0:10ff:f00f::8000 GET /test.html 404 <Mozilla"},
		{"filebeat/traefik/test.log", 3, "2018-02-28 17:30:33 70.29.80.15 GET /en/ 200 <Mozilla/5.0 (iPhone"},
		{"matomo/alb.log", 1, "2020-01-01 00:55:04 1.2.3.4 GET https://www.example.com:443/path/index.html 200 <Mozilla"},
		{"matomo/amazon_cloudfront_web.log", 3, "2014-05-23 01:13:11 192.0.2.10 GET /view/my/file.html 200 <Mozilla/5.0 (Windows; U;"},
		{"matomo/caddy_json.log", 1, "2023-12-23 23:17:54 1.2.3.4 GET /beta/ 200 <Mozilla"},
		{"matomo/common.log", 1, matomo + " 301 <none>"},
		{"matomo/common.log.bz2", 1, "2012-02-19 23:42:07 1.2.3.7 POST / 200 <none>"},
		{"matomo/common_complete.log", 1, matomo + " 301 <Mozilla"},
		{"matomo/common_encoding_big5.log", 1, matomo},
		{"matomo/common_vhost.log", 1, matomo + " 301 <none> host=www.example.com"},
		{"matomo/haproxy.log", 1, "2018-09-25 06:05:27 4.3.2.1 POST /user/ 200 <none>"},
		{"matomo/iis.log", 5, "2012-04-01 00:00:13 1.2.3.4 GET /foo/bar?topCat1=divinity&submit=Search 200 <Mozilla/5.0 (X11"},
		{"matomo/iis_custom.log", 10, "2012-08-15 17:00:00 173.5.0.0 GET /hello/world/6,681965 404 <Mozilla/5.0 (Mac"},
		{"matomo/ncsa_extended.log", 1, matomo + " 301 <Mozilla"},
		{"matomo/nginx_json.log", 1, "2013-10-10 14:52:00 1.2.3.4 GET /piwik.php?action_name="},
		{"matomo/traefik_json.log", 1, "2023-08-11 11:39:21 1.2.3.4 GET /my/app/auth?id=1234&user=dude 200 <Prometheus/2.40.5>"},
	} {
		file, err := os.Open(testenv.Shared(t, "data/formats/"+c.file))
		if err != nil {
			t.Fatal(err)
		}
		var chunk logfile.Chunk
		if err := logfile.NewReader(file).Next(&chunk); err != nil {
			t.Error(c.file, err)
		}
		_ = file.Close()
		var p Parser
		var r Record
		var got string
		for number, line := range chunk.Lines() {
			if _, failed := p.Parse(line, &r); failed != None && failed != Comment {
				t.Errorf("%s:%d fails at %s", c.file, number, failed)
			} else if number == c.line {
				got = summary(&r)
			}
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s:%d\n got %s\nwant %s", c.file, c.line, got, c.want)
		}
	}
}
