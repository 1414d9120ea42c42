//go:build record

package release

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"
	"github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const settings = `time_zone = "Europe/Berlin"
public_url = "https://stats.example.org"
max_silence = "off"

[addresses]
internal = ["192.0.2.10"]
administrative = ["192.0.2.11"]
institutional = ["198.51.100.0/24"]

[feed]
name = "Simulated usage"
admin_email = "repository@example.org"
identifier = "stats.example.org"

[[repository]]
name = "main"
platform = "eprints"
base_url = "https://eprints.example.org"
catalog = "catalog.csv"
stock = 500
provider_url = "https://provider.example"
provider_interval = "off"

[[repository]]
name = "theses"
platform = "dspace-jspui"
base_url = "https://theses.example.org"
log_format = '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i" "%{JSESSIONID}C"'
session_cookie = "JSESSIONID"
`

const partnerSettings = `time_zone = "Europe/Berlin"

[feed]
identifier = "stats.partner.example"

[[repository]]
platform = "eprints"
base_url = "https://eprints.partner.example"
`

const catalog = `document,title,type,date,authors,orcids,collections,doi,file,file_size
1,Tides of the North Sea,article,2020-05,"Doe, Jo; Roe, Al",0000-0002-1825-0097;,oceans,10.5555/tides,paper.pdf,50000
2,Über Ebbe und Flut,book,2018,"Roe, Al",,oceans,10.5555/ebbe,paper.pdf,50000
3,Salt marshes,thesis,2023,"Poe, Kim",,coasts,,paper.pdf,50000
`

const thesesCatalog = `document,title,type,date,authors,doi,file,file_size
10568/1,Tides of the North Sea,article,2020,"Doe, Jo",10.5555/tides,paper.pdf,50000
10568/2,A thesis on dunes,thesis,2024,"Moe, Sam",,paper.pdf,50000
`

const (
	firefox = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
	chrome  = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/129.0.0.0 Safari/537.36"

	// Only the two installed lists know the agents Quince and Medlar.
	robotPatterns = `[{"pattern": "quince\\/\\d", "last_changed": "2024-04-22"}]`
	robotNames    = `{"Medlar": {"operator": "Example"}}`
)

// A site is the URLs of a simulated repository.
type site struct {
	base, view, download string
	cookie               bool
}

var (
	eprints = site{base: "https://eprints.example.org", view: "/%d/", download: "/%d/1/paper.pdf"}
	partner = site{base: "https://eprints.partner.example", view: "/%d/", download: "/%d/1/paper.pdf"}
	theses  = site{base: "https://theses.example.org", view: "/handle/10568/%d", download: "/bitstream/10568/%d/1/paper.pdf", cookie: true}
)

type visitor struct {
	address, login, agent string
	readsRobotsTxt        bool
}

var visitors = []visitor{
	{address: "192.0.2.1", login: "-", agent: firefox},
	{address: "192.0.2.2", login: "anna", agent: chrome},
	{address: "198.51.100.3", login: "anna", agent: firefox},
	{address: "198.51.100.4", login: "bert@example.org", agent: chrome},
	{address: "2001:db8:5::5", login: "-", agent: firefox},
	{address: "2001:db8:6::6", login: "-", agent: firefox + " Quince/2.1"},
	{address: "2001:db8:7::7", login: "-", agent: firefox + " Medlar/1.0"},
	{address: "203.0.113.8", login: "-", agent: "Wget/1.21.3"},
	{address: "203.0.113.9", login: "-", agent: chrome, readsRobotsTxt: true},
	{address: "192.0.2.10", login: "-", agent: firefox},
	{address: "192.0.2.11", login: "editor", agent: firefox},
	{address: "2001:db8:12::12", login: "-", agent: "-"},
	{address: "2001:db8:13::13", login: "-", agent: chrome},
}

// referrers are those of the landing pages. A path is one of the site's own.
var referrers = []string{
	"-",
	"https://www.search.example/?q=tides",
	"/cgi/users/home?screen=User::View&userid=17",
	"/view/creators/Doe=3AJo=3A=3A.html",
	"/cgi/search/simple;jsessionid=0123456789ABCDEF?q=ebb#top",
	"/profile/anna@example.org/reset/5f4dcc3b5aa765d6",
	"//a%20b/../%C3%BCber/",
	"http://intranet/staff/anna",
	"http://wiki.corp.internal:8080/reading-list",
	"http://annas-laptop.local/notes",
	"http://192.0.2.77/portal",
	"android-app://org.example.reader/",
}

func (s site) line(v visitor, at time.Time, path string, status, size int, referrer string) string {
	line := fmt.Sprintf(`%s - %s [%s] "GET %s HTTP/1.1" %d %d %q %q`,
		v.address, v.login, at.Format("02/Jan/2006:15:04:05 -0700"), path, status, size, referrer, v.agent)
	if s.cookie {
		line += fmt.Sprintf(` "%X"`, at.Truncate(time.Hour).Unix())
	}
	return line + "\n"
}

func date(month time.Month, day int) time.Time {
	return time.Date(2025, month, day, 8, 0, 0, 0, time.UTC)
}

// traffic simulates visits, five hours apart. The pauses between repeated
// downloads lie on both sides of the standards' windows, so that their counts differ.
func (s site) traffic(start time.Time, visits int) string {
	dice := rand.New(rand.NewPCG(uint64(start.Unix()), 1))
	pauses := []time.Duration{5 * time.Second, 20 * time.Second, 10 * time.Minute, 2 * time.Hour}
	statuses := []int{200, 200, 200, 206, 304, 404}
	var log strings.Builder
	for i := range visits {
		v := visitors[i%len(visitors)]
		at := start.Add(time.Duration(i) * 5 * time.Hour)
		document := 1 + dice.IntN(4)
		view := fmt.Sprintf(s.view, document)
		download := fmt.Sprintf(s.download, document)
		referrer := referrers[(i+int(start.Month())*5)%len(referrers)]
		if strings.HasPrefix(referrer, "/") {
			referrer = s.base + referrer
		}
		if v.readsRobotsTxt {
			log.WriteString(s.line(v, at, "/robots.txt", 200, 90, "-"))
		}
		log.WriteString(s.line(v, at, view, 200, 8000, referrer))
		log.WriteString(s.line(v, at, "/style/auto.css", 200, 700, s.base+view))
		if dice.IntN(3) == 0 {
			log.WriteString(s.line(v, at.Add(15*time.Second), view, 200, 8000, referrer))
		}
		at = at.Add(time.Minute)
		log.WriteString(s.line(v, at, download, 200, 50000, s.base+view))
		if dice.IntN(2) == 0 {
			at = at.Add(pauses[dice.IntN(len(pauses))])
			log.WriteString(s.line(v, at, download, statuses[dice.IntN(len(statuses))], 20000, referrer))
		}
	}
	return log.String()
}

func oneView(at time.Time, document string) string {
	return eprints.line(visitors[0], at, "/"+document+"/", 200, 8000, "-")
}

// busyDocument gives document 5 so many different sums in January that SQLite
// keeps them in the table long_cells.
func busyDocument() string {
	var log strings.Builder
	for day := 1; day <= 31; day++ {
		for _, v := range []visitor{visitors[0], visitors[5], visitors[7]} {
			log.WriteString(eprints.line(v, date(1, day), "/5/", 200, 8000, "-"))
		}
	}
	return log.String()
}

func writeInputs(t *testing.T) {
	for name, content := range map[string]string{
		"data/footfall.toml": settings,
		"data/catalog.csv":   catalog,
		"logs/main.log":      eprints.traffic(date(1, 10), 26) + busyDocument() + eprints.traffic(date(2, 24), 39),
		"logs/followed.log": eprints.traffic(date(3, 10), 9) + oneView(date(3, 13), "70") +
			eprints.traffic(date(3, 14), 3) + oneView(date(3, 16), lastFollowed),
		"logs/appended.log": eprints.traffic(date(3, 31), 6) + oneView(date(4, 3), lastAppended),
	} {
		writeFile(t, fixture(name), content)
	}

	first := lines(eprints.traffic(date(4, 20), 2))
	second := lines(theses.traffic(date(4, 21), 2))
	filebeat, err := json.Marshal(map[string]any{"message": first[0], "fields": map[string]string{"repository": "main"}})
	testenv.Must(t, err)
	fluentBit, err := json.Marshal(map[string]string{"log": second[0], "repository": "theses"})
	testenv.Must(t, err)
	header := func(name string) []kafka.Header { return []kafka.Header{{Key: "repository", Value: []byte(name)}} }
	writeJSON(t, "kafka-raw.json", []message{
		{Partition: 0, Value: filebeat},
		{Partition: 1, Key: []byte("web2"), Value: fluentBit},
		{Partition: 2, Key: []byte("web1"), Headers: header("main"), Value: []byte(strings.Join(first[1:], "\n"))},
		{Partition: 2, Key: []byte("web2"), Headers: header("theses"), Value: []byte(strings.Join(second[1:], "\n"))},
	})
}

// withCountries writes settings that name a GeoIP file, and returns their name.
// The fixture's own settings name none: a follower reads its logs again when
// that file's path changes, as it would in each test's directory.
func (r *released) withCountries() string {
	t := r.t
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: "GeoLite2-Country", IncludeReservedNetworks: true, RecordSize: 24})
	testenv.Must(t, err)
	for prefix, country := range map[string]string{"192.0.2.0/24": "DE", "198.51.100.0/24": "NL", "2001:db8:5::/48": "NZ"} {
		_, network, err := net.ParseCIDR(prefix)
		testenv.Must(t, err)
		testenv.Must(t, tree.Insert(network, mmdbtype.Map{"country": mmdbtype.Map{"iso_code": mmdbtype.String(country)}}))
	}
	var file strings.Builder
	_, err = tree.WriteTo(&file)
	testenv.Must(t, err)
	r.put("countries.mmdb", file.String())
	return r.put("countries.toml", "geoip = \"countries.mmdb\"\n"+settings)
}

func writeJSON(t *testing.T, name string, value any) {
	text, err := json.MarshalIndent(value, "", "\t")
	testenv.Must(t, err)
	writeFile(t, fixture(name), string(text)+"\n")
}
