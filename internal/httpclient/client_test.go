package httpclient

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"
)

var errTooLong = errors.New("too long")

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// get asks a server with a login and a token, and a limit of 100 bytes.
func get(t *testing.T, server string, adjust func(*Client)) (string, error) {
	t.Helper()
	u, ok := ParseURL(strings.Replace(server, "//", "//anna:s3cret@", 1) + "/?key=t0ken&page=2")
	if !ok {
		t.Fatal("the URL is refused")
	}
	c := New(u, Limit{Bytes: 100, Err: errTooLong})
	if adjust != nil {
		adjust(c)
	}
	var answer []byte
	err := c.Get(t.Context(), *u, "*/*", func(body io.Reader) (err error) {
		answer, err = io.ReadAll(body)
		return err
	})
	if shown := fmt.Sprint(err); strings.Contains(shown, "s3cret") || strings.Contains(shown, "t0ken") {
		t.Errorf("the error shows a secret: %s", shown)
	}
	return string(answer), err
}

func echo(w http.ResponseWriter, r *http.Request) {
	_, password, _ := r.BasicAuth()
	fmt.Fprintf(w, "%s|%s|%s|%s", password, r.URL.RawQuery, r.Referer(), r.UserAgent())
}

func TestSecretsFollowARedirectOnlyOnTheirHost(t *testing.T) {
	other := serve(t, echo)
	for target, want := range map[string]string{
		"/moved?key=t0ken":           "s3cret|key=t0ken||Footfall",
		other + "/?key=t0ken&page=2": "|page=2||Footfall",
		other + "/?key=signed":       "|key=signed||Footfall",
	} {
		server := serve(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/moved" {
				echo(w, r)
				return
			}
			http.Redirect(w, r, target, http.StatusFound)
		})
		if got, err := get(t, server, nil); got != want || err != nil {
			t.Errorf("to %s: got %q, %v", target, got, err)
		}
		_, err := get(t, server, func(c *Client) { c.Redirects = SameHost })
		if _, refused := errors.AsType[RedirectError](err); refused != strings.HasPrefix(target, other) {
			t.Errorf("to %s, on the same host only: got %v", target, err)
		}
	}
}

func TestARedirectMayNotLeaveHTTPS(t *testing.T) {
	c := New(&url.URL{Scheme: "https", Host: "lists.example"}, Limit{})
	c.Redirects = KeepHTTPS
	for target, allowed := range map[string]bool{"https://mirror.example/": true, "http://lists.example/": false} {
		if err := c.redirect(httptest.NewRequestWithContext(t.Context(), http.MethodGet, target, nil), nil); (err == nil) != allowed {
			t.Errorf("%s: got %v", target, err)
		}
	}
}

func TestFailures(t *testing.T) {
	for want, c := range map[string]struct {
		handler   http.HandlerFunc
		temporary bool
	}{
		"404 Not Found":       {http.NotFound, false},
		"503":                 {func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }, true},
		"101 bytes: too long": {func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, strings.Repeat("a", 101)) }, false},
		"too long": {func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Encoding", "gzip")
			packed := gzip.NewWriter(w)
			fmt.Fprint(packed, strings.Repeat("a", 5000))
			_ = packed.Close()
		}, false},
		"broke off":          {func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "9") }, true},
		"more than 10 times": {func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/", http.StatusFound) }, false},
		"Location": {func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Location", "/%zz/s3cret?"+r.URL.RawQuery)
			w.WriteHeader(http.StatusFound)
		}, true},
	} {
		_, err := get(t, serve(t, c.handler), nil)
		if !strings.Contains(fmt.Sprint(err), want) || IsTemporary(err) != c.temporary {
			t.Errorf("%s: got %v, temporary: %t", want, err, IsTemporary(err))
		}
	}
}

func TestASilentServerIsGivenUp(t *testing.T) {
	server := serve(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	_, err := get(t, server, func(c *Client) { c.Idle = time.Millisecond })
	if !strings.Contains(fmt.Sprint(err), "silent for 1ms") || !IsTemporary(err) {
		t.Errorf("got %v", err)
	}
}

func TestWhichURLsAreTaken(t *testing.T) {
	for address, want := range map[string]struct{ service, file bool }{
		" https://a:b%2F@host.example/oai ":       {true, true},
		"https://host.example/oai?mail=a@example": {true, true},
		"https://host.example/list@main/a.json":   {false, true},
		"host.example/oai":                        {},
		"ftp://host.example":                      {},
		"https://a:b/c@host.example":              {},
		"https://a:12/c@host.example":             {},
		"https://a:12/b?c@host.example":           {},
		"https://a:12#c@host.example":             {},
	} {
		_, service := ParseURL(address)
		_, file := ParseFileURL(address)
		if service != want.service || file != want.file {
			t.Errorf("%q: as a service %t, as a file %t", address, service, file)
		}
	}
}
