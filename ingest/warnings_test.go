package ingest

import (
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"testing"
)

// readers returns one download by each of n readers. The client and the last field may hold a %d.
func readers(n int, client, last string) string {
	var log strings.Builder
	for i := range n {
		text := strings.TrimSuffix(line(client, "/a.pdf"), "\n") + ` "` + last + "\"\n"
		log.WriteString(strings.ReplaceAll(text, "%d", fmt.Sprint(i+1)))
	}
	return log.String()
}

// messages returns the warnings and errors of an import.
func messages(t *testing.T, o Options, log string) string {
	t.Helper()
	files(t, map[string]string{"access.log": log})
	r, err := Files(t.Context(), o, []string{"access.log"}, memory{})
	if err != nil {
		t.Fatal(err)
	}
	all := r.Warnings
	for _, problem := range r.Errors {
		all = append(all, problem.Cause)
	}
	return strings.Join(all, "\n")
}

func TestTheAdviceFitsTheCause(t *testing.T) {
	cdn := Repository{Name: "main", TrustedProxies: []netip.Prefix{netip.MustParsePrefix("203.0.113.0/24")}}
	plain := Repository{Name: "main"}
	direct := readers(40, "192.0.2.%d", "-")
	for name, c := range map[string]struct {
		repository Repository
		log, want  string
	}{
		"behind a CDN":                    {plain, readers(40, "203.0.113.1", "2001:db8:%d::5"), "trusted_proxies"},
		"a CDN with many edges":           {plain, readers(40, "203.0.%d.1", "192.0.2.%d"), "trusted_proxies"},
		"a CDN before a private proxy":    {plain, readers(40, "10.0.0.1", "192.0.2.%d, 203.0.113.1"), "trusted_proxies"},
		"the private proxy is not listed": {cdn, readers(40, "10.0.0.1", "192.0.2.%d, 203.0.113.1"), "is not used"},
		"a trusted CDN":                   {cdn, readers(40, "203.0.113.1", "192.0.2.%d"), ""},
		"the server has found the client": {plain, readers(40, "192.0.2.%d", "192.0.2.%d, 203.0.113.%d"), ""},
		"a few readers' own proxies":      {plain, direct + readers(5, "203.0.113.1", "198.51.100.%d"), ""},
		"a busy campus proxy":             {plain, direct + readers(90, "203.0.113.1", "10.0.0.%d"), ""},
		"the server's address comes last": {plain, readers(40, "192.0.2.%d", "203.0.113.1"), ""},
		"no client":                       {plain, readers(2, "-", "-"), "client field is empty"},
		"zeroed":                          {plain, readers(2, "192.0.%d.0", "-"), "anonymization"},
		"Payara has no agent":             {plain, `"192.0.2.7" "NULL-AUTH-USER" "01/Mar/2026:05:22:40 -0500" "GET /a.pdf HTTP/1.1" 200 5`, "%header.user-agent%"},
		"only a header":                   {plain, "#Version: 1.0\n", ""},
		"only health checks":              {plain, strings.Replace(line("192.0.2.1", "/"), "GET", "HEAD", 1), "none is a GET"},
		"the platform is set":             {Repository{Name: "main", Platform: "eprints"}, line("192.0.2.1", "/x"), "Check that this is the repository's log"},
		"unknown keys":                    {plain, `{"time":"2026-03-01T10:00:00Z","who":"192.0.2.1"}`, `"remote_addr"`},
		"no status":                       {plain, `[01/Mar/2026:10:00:00 +0100] 192.0.2.1 TLSv1.3 AES "GET /a HTTP/1.1" 1375`, "beside it"},
		"a wrong format":                  {Repository{Name: "main", LogFormat: "json"}, "no log\n", "Copy the format"},
	} {
		t.Run(name, func(t *testing.T) {
			got := messages(t, options(t, c.repository), c.log)
			if !strings.Contains(got, c.want) || strings.Contains(got, "\n") || c.want == "" && got != "" {
				t.Errorf("got %q, want one message with %q", got, c.want)
			}
		})
	}
}

func TestReferrersOfSeveralHostsAskForABaseURL(t *testing.T) {
	zip := func(host string) string {
		return strings.NewReplacer("GET", "POST", `"-"`, `"https://`+host+`/dataset.xhtml?persistentId=doi:10.1/A"`).Replace(line("192.0.2.1", "/api/access/datafiles"))
	}
	one := zip("data.example.org") + zip("www.data.example.org")
	two := one + zip("other.example")
	unset := Repository{Name: "main", Platform: "dataverse"}
	set := unset
	set.BaseURL = &url.URL{Scheme: "https", Host: "data.example.org"}
	if got := messages(t, options(t, unset), two); !strings.Contains(got, "2 hosts") || !strings.Contains(got, "base_url") {
		t.Errorf("two hosts: %q", got)
	}
	if got := messages(t, options(t, unset), one) + messages(t, options(t, set), two); got != "" {
		t.Errorf("one host, or a base_url: %q", got)
	}
}
