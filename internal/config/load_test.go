package config

import (
	"errors"
	"fmt"
	"image/color"
	"io/fs"
	"net/mail"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var platforms = []string{"eprints", "generic"}

const everyKey = `# Für die Bibliothek
time_zone = "Europe/Berlin"
geoip = "geo/countries.mmdb"
public_url = "https://Stats.example.org/usage/"
hide_referrers = ["Spam.example"]
store = "clickhouse://db:9000/footfall"
listen = ":8080"
kafka = ["one:9092", "two:9092"]
kafka_tls = true
kafka_ca = "ca.pem"
kafka_cert = "cert.pem"
kafka_key = "key.pem"
kafka_sasl = "plain"
kafka_user = "shipper"
kafka_password = "secret"
kafka_password_file = "password"
events_topic = "events"
raw_topic = "raw"
max_silence = "36h"
retention = "2 years"

[robots]
behaviour = false
walker = true
same_file = false
robots_txt = false
network_walk = false
swarm = false
changing_agent = false
block_agents = ["Greedy"]
allow_agents = ["Kiosk"]
block_networks = ["192.0.2.0/24"]
allow_networks = ["192.0.2.9"]

[addresses]
internal = ["192.0.2.7", "::ffff:192.0.2.8", "::ffff:198.51.100.0/120", "fe80::1%eth0"]
administrative = "203.0.113.77/24"
institutional = ["2001:db8::/32"]

[feed]
name = "Universität"
admin_email = "repository@example.org"
identifier = "stats.example.org"

[counter]
platform = "Papers"
platform_id = "papers"
institution = "University"
created_by = "Library"
registry_record = "https://registry.countermetrics.org/platform/00000000-0000-0000-0000-000000000000/"
access_type = "controlled"
api_key = "long and random"

[site]
name = "Library"
logo = "logo.png"
link = "https://library.example/"
accent = "#A14"

[digest]
recipients = "recipients.csv"
from = "Library <usage@library.example>"
reply_to = "desk@library.example"
language = "de"
day = 3
server = "mail.library.example"
security = "TLS"
ca = "ca.pem"
user = "usage"
password = "secret"
password_file = "password"

[[arrival]]
class = "Teaching"
sites = ["Moodle.example.edu"]

[[source]]
name = "partner"
url = "https://partner.example.org/oai"
format = "ctxo"
interval = "2h"
timeout = "1h"
deletions = "never"

[[repository]]
platform = "EPrints"
base_url = "https://example.org/eprints/"
stock = 5_000
trusted_proxies = []
pixel = true
trust_logins = true
first_name = "first"
prefer = ["platform"]
hosts = ["old.example.org"]
catalog = "documents.csv"
oai_url = "https://example.org/cgi/oai2"
oai_interval = "2d"
log_format = '%h %t "%r" %>s %b'
session_cookie = "session"
provider_url = "https://provider.example.org"
provider_name = "Provider"
provider_interval = "12h"

[[repository.rule]]
kind = "download"
match = '^/pdf/(?P<document>[^?]+)\.pdf'
method = "post"
referrer = '^/(?P<journal>\w+)/'
redirect = 302
document = "{journal}/{document}"
file = "pdf"

[[repository]]
name = "theses"
rule = [{kind = "ignore", match = "^/drafts/"}, {kind = "view", match = "^/thesis/"}]
`

func loadText(t *testing.T, path, text string) (*Settings, error) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	settings, err := Load(path, platforms)
	if err == nil {
		settings.origin = origin{}
	}
	return settings, err
}

func TestEveryKey(t *testing.T) {
	dir := t.TempDir()
	s, err := loadText(t, filepath.Join(dir, "footfall.toml"), everyKey)
	if err != nil {
		t.Fatal(err)
	}
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	ranges := func(texts ...string) (prefixes []netip.Prefix) {
		for _, text := range texts {
			prefixes = append(prefixes, netip.MustParsePrefix(text))
		}
		return prefixes
	}
	want := Settings{
		Path:          filepath.Join(dir, "footfall.toml"),
		TimeZone:      zone,
		GeoIP:         filepath.Join(dir, "geo", "countries.mmdb"),
		PublicURL:     "https://stats.example.org/usage",
		HideReferrers: []string{"spam.example"},
		Arrivals:      []Arrival{{Class: "Teaching", Sites: []string{"moodle.example.edu"}}},
		MaxSilence:    36 * time.Hour,
		Retention:     Retention{Months: 24},
		Flags: map[string]string{
			"store": "clickhouse://db:9000/footfall", "listen": ":8080", "kafka": "one:9092,two:9092",
			"kafka-tls": "true", "kafka-ca": filepath.Join(dir, "ca.pem"),
			"kafka-cert": filepath.Join(dir, "cert.pem"), "kafka-key": filepath.Join(dir, "key.pem"),
			"kafka-sasl": "plain", "kafka-user": "shipper", "kafka-password": "secret",
			"kafka-password-file": filepath.Join(dir, "password"), "events-topic": "events", "raw-topic": "raw",
		},
		Robots: Robots{Off: map[string]bool{
			"robots-txt": true, "same-file": true, "network-walk": true, "swarm": true, "changing-agent": true,
		}},
		RobotLists: RobotLists{
			BlockAgents: []string{"Greedy"}, AllowAgents: []string{"Kiosk"},
			BlockNetworks: ranges("192.0.2.0/24"), AllowNetworks: ranges("192.0.2.9/32"),
		},
		Addresses: Addresses{
			Internal:       ranges("192.0.2.7/32", "192.0.2.8/32", "198.51.100.0/24", "fe80::1/128"),
			Administrative: ranges("203.0.113.0/24"),
			Institutional:  ranges("2001:db8::/32"),
		},
		Feed: Feed{Name: "Universität", AdminEmail: "repository@example.org", Identifier: "stats.example.org"},
		Counter: Counter{
			Platform: "Papers", PlatformID: "papers", Institution: "University", CreatedBy: "Library",
			RegistryRecord: "https://registry.countermetrics.org/platform/00000000-0000-0000-0000-000000000000",
			AccessType:     "Controlled", APIKey: "long and random",
		},
		Site: Site{Name: "Library", Logo: filepath.Join(dir, "logo.png"), Link: "https://library.example/", Accent: color.RGBA{0xaa, 0x11, 0x44, 0xff}},
		Digest: Digest{
			Recipients: filepath.Join(dir, "recipients.csv"), Language: "de", Day: 3,
			From: &mail.Address{Name: "Library", Address: "usage@library.example"}, ReplyTo: &mail.Address{Address: "desk@library.example"},
			Server: MailServer{"mail.library.example", 587}, Security: TLS, CA: filepath.Join(dir, "ca.pem"),
			User: "usage", Password: "secret", PasswordFile: filepath.Join(dir, "password"),
		},
		Sources: []Source{{
			Name: "partner", URL: "https://partner.example.org/oai", Format: "ctxo",
			Interval: 2 * time.Hour, Timeout: time.Hour, Deletions: DeletionsNever,
		}},
		Repositories: []Repository{{
			Name:           "main",
			Platform:       "eprints",
			BaseURL:        &url.URL{Scheme: "https", Host: "example.org", Path: "/eprints"},
			Stock:          5000,
			TrustedProxies: []netip.Prefix{}, // differs from none
			LogFormat:      `%h %t "%r" %>s %b`,
			SessionCookie:  "session",
			Pixel:          true,
			TrustLogins:    true,
			FirstName:      "first",
			Prefer:         []event.Source{event.FromPlatform, event.FromLog, event.FromTracker},
			Hosts:          []string{"old.example.org"},
			Rules: []Rule{{Kind: "download", Match: regexp.MustCompile(`^/pdf/(?P<document>[^?]+)\.pdf`),
				Method: "POST", Referrer: regexp.MustCompile(`^/(?P<journal>\w+)/`), Redirect: 302, Document: "{journal}/{document}", File: "pdf"}},
			Catalog:     filepath.Join(dir, "documents.csv"),
			OAIURL:      "https://example.org/cgi/oai2",
			OAIInterval: 48 * time.Hour,
			Provider:    Provider{URL: "https://provider.example.org", Name: "Provider", Interval: 12 * time.Hour},
		}, {
			Name:  "theses",
			Rules: []Rule{{Kind: "ignore", Match: regexp.MustCompile("^/drafts/")}, {Kind: "view", Match: regexp.MustCompile("^/thesis/")}},
		}},
	}
	got := reflect.ValueOf(*s)
	for field, value := range reflect.ValueOf(want).Fields() {
		if got := got.FieldByName(field.Name); field.IsExported() && !reflect.DeepEqual(got.Interface(), value.Interface()) {
			t.Errorf("%s:\n got %+v\nwant %+v", field.Name, got, value)
		}
	}
}

func TestEveryKeyLeavesNoneOut(t *testing.T) {
	var check func(keys table)
	check = func(keys table) {
		for name, key := range keys {
			switch key := key.(type) {
			case table:
				check(key)
			case tables:
				inner, _ := key()
				check(inner)
			default:
				if !strings.Contains(everyKey, "\n"+name+" = ") {
					t.Errorf("add %s to everyKey, and its value to TestEveryKey", name)
				}
			}
		}
	}
	check(Defaults().keys("", platforms))
}

func TestEmptyFileGivesDefaults(t *testing.T) {
	want := Defaults()
	want.Path = filepath.Join(t.TempDir(), "footfall.toml")
	for _, text := range []string{"", "\n", "# nothing", "\ufeff", "[robots]"} {
		if got, err := loadText(t, want.Path, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestHoweverItWasSaved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "footfall.toml")
	want, err := loadText(t, path, everyKey)
	if err != nil {
		t.Fatal(err)
	}
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with mark":    unicode.UTF8BOM,
		"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE with mark": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE with mark": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Latin-1":            charmap.ISO8859_1,
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			text, err := e.NewEncoder().String(strings.ReplaceAll(strings.TrimSpace(everyKey), "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := loadText(t, path, text); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s, %q: got %+v, %v", name, end, got, err)
			}
		}
	}
}

func TestWrongSettings(t *testing.T) {
	const repository, rule = "[[repository]]\n", "[[repository]]\n[[repository.rule]]\n"
	path := filepath.Join(t.TempDir(), "footfall.toml")
	for _, c := range []struct {
		text string
		line int
		want string
	}{
		{"\ntimezone = 'UTC'", 2, `timezone: unknown key; did you mean "time_zone"?`},
		{"[robots]\nbehavior = true", 2, `did you mean "behaviour"?`},
		{"robots.behavior = true", 1, `robots.behavior: unknown key`},
		{"[robot]", 1, `did you mean "robots"?`},
		{"[[repositories]]", 1, `did you mean "repository"?`},
		{repository + "[[repository.rules]]", 2, `did you mean "rule"?`},
		{repository + "time_zone = 'UTC'", 2, "move it to the top of the file"},
		{"stock = 5", 1, "move it below [[repository]]"},
		{"name = 'a'", 1, "below [feed] or below [[repository]]"},
		{"[robots]\nbehaviour = 'yes'", 2, "write true or false"},
		{"time_zone = 1", 1, "is a number; write a text in quotes"},
		{"listen = 8080", 1, "write a text in quotes"},
		{"[addresses]\ninternal = 5", 2, "write a list"},
		{"[addresses]\ninternal = [\n5]", 3, "write a text in quotes"},
		{"[[robots]]", 1, "[robots], in single brackets"},
		{"\n[repository]\nname = 'a'", 2, "[[repository]], in double brackets"},
		{"[repository]\n[repository]", 2, "in double brackets"},
		{"[repository]\n[[repository]]", 2, "in double brackets"},
		{repository + "[repository]", 2, "in double brackets"},
		{repository + "[repository.rule]", 2, "[[repository.rule]], in double brackets"},
		{"[[repository.rule]]\nkind = 'view'", 1, "start each with [[repository]]"},
		{"repository = ['a']", 1, "in double brackets"},
		{"\n\ntime_zone = UTC", 3, `not valid TOML`},
		{"time_zone = 'UTC\n", 1, `not valid TOML`},
		{"time_zone = “UTC”", 1, "straight quotes"},
		{"time_zone\u00a0= 'UTC'", 1, "no-break spaces"},
		{"geoip = 'a'\ngeoip = 'b'", 2, "keep only one"},
		{rule + `match = "\.pdf"`, 3, "single quotes"},
		{"time_zone = 'Europe/Berln'", 1, "not a time zone"},
		{"time_zone = ''", 1, "not a time zone"},
		{"time_zone = 'Local'", 1, "depend on the machine"},
		{"[addresses]\ninternal = [\n'192.0.2.1',\n'192.0.2.0/33',\n]", 4, "entry 2 of the list"},
		{repository + "trusted_proxies = ['192.0.2.*']", 2, "not an IP address or range"},
		{repository + "trusted_proxies = [192.0.2.1]", 2, "not valid TOML"},
		{repository + "base_url = 'example.org'", 2, "not an http or https URL"},
		{repository + "base_url = 'https://a:secret@example.org'", 2, "has a login"},
		{"public_url = 'https://example.org/?key=secret'", 1, "a query"},
		{"store = clickhouse://a:secret@db", 1, "not valid TOML"},
		{repository + "stock = -1", 2, "a number from 0"},
		{repository + "stock = 5.000", 2, "a whole number"},
		{repository + "stock = '5'", 2, "without quotes"},
		{repository + "platform = 'eprint'", 2, "choose one of eprints, generic"},
		{repository + "name = 'a/b'", 2, "cannot name a repository"},
		{repository + repository, 2, `also called "main"`},
		{repository + "name = 'a'\n" + repository + "name = 'A'", 4, `also called "a"`},
		{rule + "kind = 'file'", 3, "choose one of view, download, ignore"},
		{rule + "kind = 'view'", 2, "no pattern"},
		{rule + "match = 'a'", 2, "no kind"},
		{rule + "match = ''", 3, "is empty"},
		{rule + "match = '(a'", 3, "missing closing )"},
		{rule + "kind = 'view'\nmatch = '^/(?P<doc>\\d+)'", 4, "(?P<document>"},
		{"# \xc1\xe8\xe1\xeb\n[feed]\nname = '\xc1\xe8\xe1\xeb'", 3, "save the file as UTF-8"},
		{"[feed]\nname = 'Universität \xeb'", 2, "save the file as UTF-8"},
		{"[feed]\nadmin_email = 'library'", 2, "not an e-mail address"},
		{"[feed]\nidentifier = 'my feed'", 2, "not a domain name"},
	} {
		_, err := loadText(t, path, c.text)
		message, placed := strings.CutPrefix(fmt.Sprint(err), fmt.Sprintf("%s:%d: ", path, c.line))
		if !placed || !strings.Contains(message, c.want) {
			t.Errorf("%q: got %v, want line %d and %q", c.text, err, c.line, c.want)
		}
		if strings.Contains(message, "192.0.2") || strings.Contains(message, "secret") {
			t.Errorf("%q: the message quotes an address or password: %v", c.text, err)
		}
	}
}

func TestUnreadableFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "footfall.toml")
	if _, err := Load(path, nil); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
		t.Errorf("missing file: %v", err)
	}
	if _, err := loadText(t, path, strings.Repeat("#", maxSize+1)); err == nil || !strings.Contains(err.Error(), "4 MiB") {
		t.Errorf("huge file: %v", err)
	}
}

func TestRepositoryNames(t *testing.T) {
	for name, usable := range map[string]bool{
		"main": true, "Edoc-2.uni_x": true, "4tu": true,
		"": false, "..": false, "-a": false, "a b": false, "a:b": false, "büro": false, "a\n": false, strings.Repeat("a", 65): false,
	} {
		if err := CheckRepositoryName(name); (err == nil) != usable {
			t.Errorf("%q: %v", name, err)
		}
	}
}

func TestSettingsOfTheCountingCases(t *testing.T) {
	s, err := Load(testenv.Shared(t, "cases/counting/footfall.toml"), platforms)
	if err != nil || len(s.Repositories) == 0 {
		t.Fatalf("got %+v, %v", s, err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(everyKey))
	f.Add([]byte("[[a.b]]\n[a.b.c]\nd.e = [[{f = 1}], []]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		root, err := parse(toUTF8(data))
		if err == nil {
			err = Defaults().keys("", platforms).read(root)
		}
		if err != nil && !strings.ContainsAny(err.Error()[:1], "123456789") {
			t.Errorf("no line in %q", err)
		}
	})
}

func TestExampleSettings(t *testing.T) {
	data, err := os.ReadFile(filepath.Join(testenv.Root(), "examples", "footfall.toml"))
	if err != nil {
		t.Fatal(err)
	}
	// The settings that are only shown in comments must be right too.
	all := regexp.MustCompile(`(?m)^# (\w+ = |\[\[)`).ReplaceAllString(string(data), "$1")
	for text, rules := range map[string]int{string(data): 0, all: 1} {
		s, err := loadText(t, filepath.Join(t.TempDir(), "footfall.toml"), text)
		if err != nil || s.Repository("main").Platform != "eprints" || len(s.Repository("main").Rules) != rules {
			t.Errorf("got %+v, %v", s, err)
		}
	}
}
