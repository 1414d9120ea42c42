// Package web serves the pages, the API and the feed.
package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

// maxRequest bounds a request's head, and its body.
const maxRequest = 64 << 10

// Options are what the routes need.
type Options struct {
	Store     store.Store
	Settings  *config.Settings
	Feed      http.Handler
	FeedToken Token
	Health    http.Handler
	Log       *slog.Logger
}

type server struct{ Options }

// Handler returns all routes.
func Handler(options Options) http.Handler {
	s := &server{options}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", s.home)
	mux.HandleFunc("GET /api/v1/counts", s.counts)
	mux.Handle("GET /healthz", options.Health)
	mux.Handle("/oai", options.FeedToken.guard(options.Feed))
	return underPrefix(options.Settings.PublicURL, mux)
}

// underPrefix serves the routes below the public URL's path as well, since some
// proxies strip it and others do not.
func underPrefix(publicURL string, routes *http.ServeMux) http.Handler {
	public, err := url.Parse(publicURL)
	if err != nil || public.Path == "" {
		return routes
	}
	stripped := http.StripPrefix(public.Path, routes)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.URL.Path == public.Path:
			http.Redirect(w, r, public.EscapedPath()+"/", http.StatusMovedPermanently)
		case strings.HasPrefix(r.URL.Path, public.Path+"/"):
			stripped.ServeHTTP(w, r)
		default:
			routes.ServeHTTP(w, r)
		}
	})
}

// Serve answers requests until ctx ends. It cuts off slow and oversized ones.
func Serve(ctx context.Context, listener net.Listener, routes http.Handler, logger *slog.Logger) error {
	server := &http.Server{
		Handler:           limited(routes, logger),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       20 * time.Second,
		WriteTimeout:      5 * time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    2 * maxRequest,              // above the limit, so that limited can name it
		ErrorLog:          log.New(io.Discard, "", 0), // its messages name the client's address
	}
	done := make(chan error, 1)
	go func() { done <- server.Serve(listener) }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if err := server.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}

func limited(routes http.Handler, logger *slog.Logger) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			if fault := recover(); fault != nil {
				if fault != http.ErrAbortHandler { //nolint:errorlint // a panic's value, never wrapped
					logger.Error("a request failed", "route", r.Pattern, "fault", fault)
				}
				panic(http.ErrAbortHandler)
			}
		}()
		w.Header().Set("X-Content-Type-Options", "nosniff")
		head := len(r.RequestURI)
		for name, values := range r.Header {
			for _, value := range values {
				head += len(name) + len(value)
			}
		}
		refusal := fmt.Sprintf("The request is too large: the limit for a request to the server is %d KiB.", maxRequest>>10)
		switch {
		case len(r.RequestURI) > maxRequest:
			http.Error(w, refusal, http.StatusRequestURITooLong)
		case head > maxRequest:
			http.Error(w, refusal, http.StatusRequestHeaderFieldsTooLarge)
		case r.ContentLength > maxRequest:
			http.Error(w, refusal, http.StatusRequestEntityTooLarge)
		default:
			r.Body = http.MaxBytesReader(w, r.Body, maxRequest)
			routes.ServeHTTP(w, r)
		}
	})
}

// unavailable reports a store that failed, without telling the public why.
func (s *server) unavailable(w http.ResponseWriter, r *http.Request, err error) {
	if r.Context().Err() == nil {
		s.Log.Error("cannot read the store", "route", r.Pattern, "error", err)
	}
	w.Header().Set("Retry-After", "60")
	http.Error(w, "The statistics cannot be read just now. Try again in a minute.", http.StatusServiceUnavailable)
}
