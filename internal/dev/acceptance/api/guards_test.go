package api

import (
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/footfall-stats/footfall/internal/web"
)

func (s site) showsNoVisitor(t *testing.T) {
	// The feed is allowed the pseudonyms, and so tells what to look for.
	feed := s.Get("/oai?verb=ListRecords&metadataPrefix=oas", "Authorization", "Bearer "+s.Token("feed-token")).Body
	secrets := regexp.MustCompile(`\b[0-9a-f]{32}\b`).FindAllString(feed, -1)
	if len(secrets) < 100 || !strings.Contains(feed, "Firefox/140") {
		t.Fatalf("the feed shows only %d pseudonyms, or no agent", len(secrets))
	}
	secrets = append(secrets, "198.51.100.", "Firefox/140", "Googlebot/2.1", "Mozilla/5.0")
	paths := []string{"/method", "/healthz", "/badge/main/10999/1.svg", "/embed/main/10999/1"}
	for _, page := range []string{"/?", "/?q=tides&", "/documents/main/10999/1?", "/authors/" + orcid + "?", "/collections/main/sea?"} {
		paths = append(paths, page+"lang=en", page+"lang=de", page+"format=csv", page+"format=json")
	}
	for _, example := range examples {
		paths = append(paths, "/api/v1/"+example)
	}
	for _, path := range paths {
		body := s.ok(t, path)
		for _, secret := range secrets {
			if strings.Contains(body, secret) {
				t.Fatalf("%s shows %s", path, secret)
			}
		}
	}
}

func (s site) needsTokens(t *testing.T) {
	feed, admin := s.Token("feed-token"), s.Token("admin-token")
	basic := func(login string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(login)) }
	for path, tokens := range map[string][2]string{"/oai?verb=Identify": {feed, admin}, "/admin": {admin, feed}, "/metrics": {admin, feed}} {
		right, other := tokens[0], tokens[1]
		for authorization, want := range map[string]int{
			"": 401, "Bearer": 401, "Bearer " + other: 401, "Bearer " + right[1:]: 401, basic(right + ":"): 401, basic("a:" + other): 401,
			"Bearer " + right: 200, basic("a:" + right): 200,
		} {
			if got := s.Get(path, "Authorization", authorization).Status; got != want {
				t.Errorf("%s with %q: got %d, want %d", path, authorization, got, want)
			}
		}
	}
}

// pipes is a listener without a network, whose deadlines follow synctest's clock.
type pipes chan net.Conn

func (p pipes) Accept() (net.Conn, error) {
	if conn, ok := <-p; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}
func (p pipes) Close() error   { close(p); return nil }
func (p pipes) Addr() net.Addr { return &net.TCPAddr{} }

func TestSlowAndOversizedRequestsAreCutOff(t *testing.T) {
	const head = "Host: a\r\nConnection: close\r\n"
	large := strings.Repeat("x", 70<<10)
	for name, c := range map[string]struct{ sent, dripped, answer string }{
		"ordinary":     {"GET / HTTP/1.1\r\n" + head + "\r\n", "", "HTTP/1.1 200"},
		"silent":       {"", "", ""},
		"slow head":    {"GET / HTTP/1.1\r\n" + head, "A: b\r\n", ""},
		"slow body":    {"POST / HTTP/1.1\r\n" + head + "Content-Length: 9000\r\n\r\n", "x", "HTTP/1.1 400"},
		"long URL":     {"GET /" + large + " HTTP/1.1\r\n" + head + "\r\n", "", "HTTP/1.1 414"},
		"long head":    {"GET / HTTP/1.1\r\n" + head + "A: " + large + "\r\n\r\n", "", "HTTP/1.1 431"},
		"endless head": {"GET / HTTP/1.1\r\n" + head + "A: " + large + large, large, "HTTP/1.1 431"},
		"long body":    {"POST / HTTP/1.1\r\n" + head + "Content-Length: 9000000\r\n\r\n", "", "HTTP/1.1 413"},
		"long chunks":  {fmt.Sprintf("POST / HTTP/1.1\r\n%sTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n", head, len(large), large), "", "HTTP/1.1 400"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				if answer, err := converse(t.Context(), c.sent, c.dripped); err != nil || !strings.HasPrefix(answer, c.answer) || c.answer == "" && strings.Contains(answer, " 200 ") {
					t.Errorf("got %.60q, %v; want %q and a closed connection", answer, err, c.answer)
				}
			})
		})
	}
}

// converse sends a text, then another each second, and waits half a minute for the server to hang up.
func converse(ctx context.Context, sent, dripped string) (string, error) {
	listener := make(pipes)
	go web.Serve(ctx, listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { //nolint:errcheck // it ends with ctx
		if _, err := io.Copy(io.Discard, r.Body); err != nil {
			w.WriteHeader(http.StatusBadRequest)
		}
	}))
	client, server := net.Pipe()
	listener <- server
	go func() {
		for _, err := io.WriteString(client, sent); err == nil && dripped != ""; _, err = io.WriteString(client, dripped) {
			time.Sleep(time.Second)
		}
	}()
	_ = client.SetReadDeadline(time.Now().Add(30 * time.Second))
	answer, err := io.ReadAll(client)
	_ = client.Close()
	time.Sleep(time.Minute) // lets both sides end
	return string(answer), err
}
