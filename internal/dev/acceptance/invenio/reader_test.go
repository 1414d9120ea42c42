//go:build invenio

package invenio

import (
	"fmt"
	"html"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	firefox      = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
	searchEngine = "https://scholar.google.com/"
)

// These patterns find addresses in Invenio's pages, so that a reader asks for what Invenio links to.
var (
	previewFrame   = regexp.MustCompile(`<iframe[^>]*\ssrc="([^"]+)"`)
	previewedFile  = regexp.MustCompile(`(?:id="pdf-file-uri"[^>]* value|<img src)="([^"]+)"`)
	downloadButton = regexp.MustCompile(`<a role="button" class="ui compact mini button" href="([^"]+)"`)
	archiveButton  = regexp.MustCompile(`archive-link" href="([^"]+)"`)
	citationPDF    = regexp.MustCompile(`name="citation_pdf_url" content="([^"]+)"`)
)

// A site is the running InvenioRDM.
type site struct {
	t       *testing.T
	url     *url.URL
	readers int
}

// A reader is a simulated browser with an address of its own.
type reader struct {
	*site
	address string
}

// A page is an answer, with the address that it had after any redirects.
type page struct {
	url    *url.URL
	status int
	body   string
}

// newReader returns a reader who has not been here, so that no request of theirs is a double click.
func (s *site) newReader() reader {
	s.readers++
	return reader{s, fmt.Sprintf("192.0.2.%d", s.readers)}
}

// ask sends a request and follows redirects. It never leaves the site.
func (r reader) ask(link, referrer string) page {
	r.t.Helper()
	target, err := r.url.Parse(link)
	testenv.Must(r.t, err)
	request, err := http.NewRequestWithContext(r.t.Context(), http.MethodGet, target.String(), nil)
	testenv.Must(r.t, err)
	request.Header.Set("User-Agent", firefox)
	request.Header.Set("X-Real-IP", r.address)
	if referrer != "" {
		request.Header.Set("Referer", referrer)
	}
	client := http.Client{Transport: r.site}
	response, err := client.Do(request)
	testenv.Must(r.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	testenv.Must(r.t, err)
	return page{response.Request.URL, response.StatusCode, string(body)}
}

// RoundTrip refuses a request for another host.
func (s *site) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Host != s.url.Host {
		return nil, fmt.Errorf("the link leads away from %s", s.url)
	}
	return http.DefaultTransport.RoundTrip(request)
}

// get is ask for a request that must succeed.
func (r reader) get(link, referrer string) page {
	r.t.Helper()
	p := r.ask(link, referrer)
	if p.status != http.StatusOK {
		r.t.Fatalf("%s was answered with %d", link, p.status)
	}
	return p
}

// links returns the addresses that a pattern finds in a page, which must have one.
func (r reader) links(p page, pattern *regexp.Regexp) []string {
	r.t.Helper()
	var links []string
	for _, match := range pattern.FindAllStringSubmatch(p.body, -1) {
		links = append(links, html.UnescapeString(match[1]))
	}
	if len(links) == 0 {
		r.t.Fatalf("%s has nothing that matches %s", p.url, pattern)
	}
	return links
}

// follow fetches each address that a pattern finds in a page, and returns the last answer.
func (r reader) follow(p page, pattern *regexp.Regexp) page {
	r.t.Helper()
	var last page
	for _, link := range r.links(p, pattern) {
		last = r.get(link, p.url.String())
	}
	return last
}

// open loads a landing page with its embedded preview. Restricted files have no preview.
func (r reader) open(id string) page {
	r.t.Helper()
	landing := r.get("/records/"+id, searchEngine)
	if !previewFrame.MatchString(landing.body) {
		return landing
	}
	preview := r.follow(landing, previewFrame)
	r.follow(preview, previewedFile)
	return landing
}

// meetsLogin asks for a file, and must be led to the login.
func (r reader) meetsLogin(link, referrer string) {
	r.t.Helper()
	p := r.get(link, referrer)
	if !strings.HasPrefix(p.url.Path, "/login") {
		r.t.Fatalf("%s led to %s, not to the login", link, p.url)
	}
}

// isRefused asks for an address, and must be answered with the given status.
func (r reader) isRefused(link string, status int) {
	r.t.Helper()
	p := r.ask(link, "")
	if p.status != status {
		r.t.Fatalf("%s was answered with %d, want %d", link, p.status, status)
	}
}
