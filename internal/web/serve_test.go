package web

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func brokenHandler(http.ResponseWriter, *http.Request) { panic("out of order") }

func TestAPanicIsLoggedWithItsStackButNoAddress(t *testing.T) {
	var logged strings.Builder
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&logged, nil)))
	mux := http.NewServeMux()
	mux.HandleFunc("GET /broken", brokenHandler)
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/broken?api_key=hush", nil)
	r.RemoteAddr = "192.0.2.77:4711"
	func() {
		defer func() {
			if fault := recover(); fault != http.ErrAbortHandler { //nolint:errorlint // a panic's value, never wrapped
				t.Errorf("the answer is not broken off: %v", fault)
			}
		}()
		logPanics(mux).ServeHTTP(httptest.NewRecorder(), r)
	}()
	for part, want := range map[string]bool{"GET /broken": true, "out of order": true, "web.brokenHandler": true, "serve_test.go:": true, "192.0.2.77": false, "hush": false} {
		if strings.Contains(logged.String(), part) != want {
			t.Errorf("holds %q: want %t in %s", part, want, &logged)
		}
	}
}
