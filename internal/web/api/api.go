// Package api serves the figures to programs, as JSON under /api/v1/. A route is
// a row in routes and a path in openapi.json.
package api

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"path"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/stats"
)

// root is the path below which the API answers.
const root = "/api/v1/"

//go:embed openapi.json
var description []byte

type route struct {
	path   string // below root, as http.ServeMux takes it
	answer func(*request) ([]byte, error)
}

func routes() []route {
	return []route{
		{"{$}", encoded(index)},
		{"openapi.json", func(*request) ([]byte, error) { return description, nil }},
		{"counts", counts},
		{"top", usageRoute(top)},
		{"documents", usageRoute(documents)},
		{"documents/{identifier}", usageRoute(document)},
		{"documents/{repository}/{id...}", usageRoute(document)},
		{"works", usageRoute(works)},
		{"works/{identifier...}", usageRoute(work)},
		{"authors", usageRoute(authors)},
		{"authors/{id...}", usageRoute(author)},
		{"collections", usageRoute(collections)},
		{"collections/{repository}/{id...}", usageRoute(collection)},
		{"repositories", usageRoute(repositories)},
		{"types", usageRoute(types)},
		{"years", usageRoute(years)},
		{"change", usageRoute(change)},
		{"rising", usageRoute(rising)},
		{"countries", usageRoute(countries)},
		{"referrers", usageRoute(referrers)},
		{"arrivals", usageRoute(arrivals)},
		{"robots", usageRoute(robots)},
	}
}

// Route adds the API to a router.
func Route(site *http.ServeMux, source *stats.Source, provider Provider) {
	mux := http.NewServeMux()
	for _, route := range routes() {
		mux.HandleFunc(root+route.path, func(w http.ResponseWriter, r *http.Request) {
			route.serve(w, &request{Request: r, source: source})
		})
	}
	oas := &reports{provider, source, make(chan struct{}, maxReports)}
	for _, format := range reportFormats() {
		mux.Handle(root+format.path, oas.handler(format))
	}
	mux.HandleFunc(root, func(w http.ResponseWriter, r *http.Request) {
		refuse(w, r, notFound("there is no such route; %s lists them", root))
	})
	site.Handle(root, readOnly(mux))
	// The router's own redirect is absolute, and would drop a path prefix.
	site.HandleFunc(strings.TrimSuffix(root, "/"), func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", path.Base(root)+"/")
		w.WriteHeader(http.StatusPermanentRedirect)
	})
}

// readOnly lets any site's scripts read, and no one write.
func readOnly(next http.Handler) http.Handler {
	const methods = "GET, HEAD, OPTIONS"
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Access-Control-Allow-Origin", "*")
		h.Set("Access-Control-Expose-Headers", "Link, ETag, Retry-After")
		h.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
		switch r.Method {
		case http.MethodGet, http.MethodHead:
			next.ServeHTTP(w, r)
		case http.MethodOptions:
			h.Set("Allow", methods)
			h.Set("Access-Control-Allow-Methods", methods)
			h.Set("Access-Control-Allow-Headers", "*")
			h.Set("Access-Control-Max-Age", "86400")
			w.WriteHeader(http.StatusNoContent)
		default:
			h.Set("Allow", methods)
			refuse(w, r, &refusal{status: http.StatusMethodNotAllowed, Text: "the API only reads; use GET"})
		}
	})
}

func (route route) serve(w http.ResponseWriter, r *request) {
	var body []byte
	var err error
	r.parameters, err = stats.Parameters(r.URL.RawQuery)
	if err == nil {
		body, err = route.answer(r)
	}
	if err != nil {
		refuse(w, r.Request, err)
		return
	}
	h := w.Header()
	if r.next != "" {
		h.Set("Link", "<"+r.next+`>; rel="next"`)
	}
	h.Set("Content-Type", "application/json")
	h.Set("Cache-Control", "public, max-age=60")
	// A last page that gains a successor has changed, though its rows have not.
	h.Set("ETag", fmt.Sprintf(`"%016x"`, xxh3.HashSeed(body, uint64(len(r.next)))))
	http.ServeContent(w, r.Request, "", time.Time{}, bytes.NewReader(body))
}

func encoded[T any](answer func(*request) (T, error)) func(*request) ([]byte, error) {
	return func(r *request) ([]byte, error) {
		value, err := answer(r)
		if err != nil {
			return nil, err
		}
		body, err := json.Marshal(value)
		return append(body, '\n'), err
	}
}

// refusal is an error whose text may be sent to the client.
type refusal struct {
	status    int
	Text      string `json:"error"`
	Parameter string `json:"parameter,omitempty"`
}

func (r *refusal) Error() string { return r.Text }

func notFound(format string, args ...any) error {
	return &refusal{status: http.StatusNotFound, Text: fmt.Sprintf(format, args...)}
}

func refuse(w http.ResponseWriter, r *http.Request, err error) {
	answer, public := errors.AsType[*refusal](err)
	if wrong, ok := errors.AsType[*stats.ParameterError](err); ok {
		answer = &refusal{http.StatusBadRequest, wrong.Error(), wrong.Parameter}
	} else if !public {
		answer = &refusal{status: http.StatusServiceUnavailable, Text: "the statistics cannot be read just now; try again in a minute"}
		w.Header().Set("Retry-After", "60")
		if errors.Is(err, stats.ErrBusy) {
			answer.Text = stats.ErrBusy.Error() + "; try again in a minute"
		} else if r.Context().Err() == nil {
			slog.Error("cannot read the store", "route", r.Pattern, "error", err)
		}
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(answer.status)
	_ = json.NewEncoder(w).Encode(answer)
}

// published lists the paths below root as the description writes them.
func published() (paths []string) {
	for _, route := range routes() {
		paths = append(paths, strings.NewReplacer("{$}", "", "...", "").Replace(route.path))
	}
	for _, format := range reportFormats() {
		paths = append(paths, format.path)
	}
	return paths
}
