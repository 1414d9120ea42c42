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
	"runtime/debug"
	"time"
)

const kibibyte = 1024

// maxRequest bounds a request's head, and its body.
const maxRequest = 64 * kibibyte

// Serve answers requests until ctx ends. It cuts off slow and oversized ones.
func Serve(ctx context.Context, listener net.Listener, routes http.Handler) error {
	server := &http.Server{
		Handler:           logPanics(limited(routes)),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       20 * time.Second,
		WriteTimeout:      5 * time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    2 * maxRequest,             // above the limit, so that limited can name it
		ErrorLog:          log.New(io.Discard, "", 0), // its messages name the client's address
	}
	done := make(chan error, 1)
	go func() { done <- server.Serve(listener) }()
	select {
	case err := <-done:
		return fmt.Errorf("serving HTTP: %w", err)
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if err := server.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}

// logPanics logs a handler's panic with its stack, and breaks off the answer. It stands in
// for the server's own log, which would name the client's address. It names the route but
// not the URL, which may hold a key.
func logPanics(routes http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			fault := recover()
			if fault == nil {
				return
			}
			if fault != http.ErrAbortHandler { //nolint:errorlint // a panic's value, never wrapped
				slog.Error("a request failed", "route", r.Pattern, "fault", fault, "stack", string(debug.Stack()))
			}
			panic(http.ErrAbortHandler)
		}()
		routes.ServeHTTP(w, r)
	})
}

// limited refuses a request whose URL, head or body is larger than maxRequest.
func limited(routes http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		head := len(r.RequestURI)
		for name, values := range r.Header {
			for _, value := range values {
				head += len(name) + len(value)
			}
		}
		refusal := fmt.Sprintf("The request is too large: the limit for a request to the server is %d KiB.", maxRequest/kibibyte)
		switch {
		case r.ContentLength == 0 && trackerPath.MatchString(r.URL.Path):
			// The tracker accounts for an oversized message itself. A refusal would have it sent again for ever.
			routes.ServeHTTP(w, r)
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
