package oai

import (
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/klauspost/compress/gzhttp"
)

const (
	namespace  = "http://www.openarchives.org/OAI/2.0/"
	maxRequest = 64 << 10
	retryAfter = "60" // seconds
)

type handler struct {
	Repository
	source Source
}

// Handler answers OAI-PMH requests, at whatever path it is mounted.
func Handler(repository Repository, source Source) http.Handler {
	return gzhttp.GzipHandler(&handler{repository, source})
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	query, ok := readQuery(w, r)
	if !ok {
		return
	}
	// The date is taken before the source is read; see Source.
	req := &request{now: time.Now().Truncate(time.Second), baseURL: h.baseURL(r)}
	var content answer
	refused := req.parse(query)
	if refused == nil {
		var err error
		content, err = req.verb.run(h, r.Context(), req)
		if err != nil && !errors.As(err, &refused) {
			if r.Context().Err() == nil {
				slog.Error("the feed cannot read its records", "verb", req.verb.name, "error", err)
			}
			w.Header().Set("Retry-After", retryAfter)
			http.Error(w, "The records cannot be read now. Repeat the request in a minute.", http.StatusServiceUnavailable)
			return
		}
	}

	w.Header().Set("Content-Type", "text/xml; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	out := &response{to: w}
	out.raw(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<OAI-PMH xmlns="` + namespace + `"`)
	out.schema(namespace, namespace+"OAI-PMH.xsd")
	out.element("responseDate", datestamp(req.now))
	req.echo(&out.markup)
	if refused != nil {
		out.raw(`<error code="` + refused.code + `">`)
		out.text(refused.text)
		out.raw("</error>")
	} else {
		out.raw("<" + req.verb.name + ">")
		content(out)
		out.raw("</" + req.verb.name + ">")
	}
	out.raw("\n</OAI-PMH>\n")
	out.flush()
}

// readQuery returns the encoded arguments, or answers with an HTTP error.
func readQuery(w http.ResponseWriter, r *http.Request) (query string, ok bool) {
	query = r.URL.RawQuery
	switch r.Method {
	case http.MethodGet, http.MethodHead:
	case http.MethodPost:
		body, err := io.ReadAll(io.LimitReader(r.Body, maxRequest+1))
		if err != nil {
			http.Error(w, "The request's body is cut off. Send it again.", http.StatusBadRequest)
			return "", false
		}
		if query != "" {
			query += "&"
		}
		query += string(body)
	default:
		w.Header().Set("Allow", "GET, HEAD, POST")
		http.Error(w, "OAI-PMH takes GET and POST.", http.StatusMethodNotAllowed)
		return "", false
	}
	if len(query) > maxRequest {
		http.Error(w, "The arguments exceed the limit of 64 KiB for a request.", http.StatusRequestEntityTooLarge)
		return "", false
	}
	// A body that was saved in a file ends with a line break.
	return strings.TrimRight(query, "\r\n"), true
}

var hostSyntax = regexp.MustCompile(`^([A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\])(:[0-9]{1,5})?$`)

// baseURL is the URL that the harvester used, without credentials or arguments.
// The proxy's headers need no trust: they shape only the answer to their sender.
func (h *handler) baseURL(r *http.Request) string {
	if h.BaseURL != "" {
		return h.BaseURL
	}
	base := url.URL{Scheme: "http", Host: r.Host, Path: r.URL.Path}
	if r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
		base.Scheme = "https"
	}
	if !hostSyntax.MatchString(base.Host) {
		base.Host = h.Domain
	}
	// A router may have stripped a prefix from r.URL.
	if sent, err := url.ParseRequestURI(r.RequestURI); err == nil {
		base.Path = sent.Path
	}
	if prefix := strings.TrimRight(r.Header.Get("X-Forwarded-Prefix"), "/"); !strings.HasPrefix(base.Path, prefix+"/") {
		base.Path = prefix + base.Path
	}
	return base.String()
}
