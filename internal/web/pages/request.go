package pages

import (
	"errors"
	"log/slog"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/footfall-stats/footfall/internal/geoip"
	"github.com/footfall-stats/footfall/internal/stats"
)

// request is one request for a page.
type request struct {
	w      http.ResponseWriter
	r      *http.Request
	query  url.Values // the parameters that pages know, less the empty ones
	lang   *Language
	root   string // leads from the page to the top of the site: ./ or ../../
	status int
	keep   func(page []byte) // if set, it is given the page that is sent with status 200
	framed bool              // any site may show the page in a frame
	// credits returns the links that the licences of the installed databases ask for.
	credits func() []geoip.Credit
	brand   *Brand
	// hasFeed is set on the pages that take format=atom. The link to it, feed, is set when the page is made.
	hasFeed bool
	feed    string
}

// A link to another page keeps the choices. The other parameters belong to one page.
var (
	choices    = []string{"standard", "from", "until", "by", "repository", "lang"}
	parameters = append([]string{"q", "page", "list", "id", "collection", "format"}, choices...)
)

// handle answers with a page. A *stats.ParameterError gives 400, and any other error 503.
func (p *Pages) handle(page func(*request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := newRequest(w, r)
		v.credits = func() []geoip.Credit { return p.databases().Credits() }
		v.brand = &p.Brand
		var wrong *stats.ParameterError
		err := page(v)
		if errors.As(err, &wrong) {
			err = v.refuse(wrong)
		}
		if err == nil || r.Context().Err() != nil {
			return
		}
		if !errors.Is(err, stats.ErrBusy) {
			slog.Error("cannot make a page", "route", r.Pattern, "error", err)
		}
		w.Header().Set("Retry-After", "60")
		http.Error(w, v.text("site.busy"), http.StatusServiceUnavailable)
	})
}

func newRequest(w http.ResponseWriter, r *http.Request) *request {
	v := &request{w: w, r: r, query: url.Values{}, root: "./", status: http.StatusOK}
	given := r.URL.Query()
	for _, name := range parameters {
		if value := given.Get(name); value != "" {
			v.query.Set(name, value)
		}
	}
	// The browser also counts the slashes that KeepSlashes has hidden.
	asked, _, _ := strings.Cut(r.RequestURI, "?")
	depth := strings.Count(r.URL.EscapedPath(), "/") - 1
	if strings.HasPrefix(asked, "/") {
		depth += strings.Count(asked, "//") - strings.Count(r.URL.EscapedPath(), "//")
	}
	if depth > 0 {
		v.root = strings.Repeat("../", depth)
	}
	v.lang = FindLanguage(v.query.Get("lang"))
	if v.lang == nil {
		v.query.Del("lang")
		v.lang = acceptedLanguage(r.Header.Get("Accept-Language"))
	}
	return v
}

func (v *request) text(key string, args ...any) string { return v.lang.Text(key, args...) }

// here links to this page with some parameters changed, given as names and values.
// An empty value drops its parameter.
func (v *request) here(changes ...string) string {
	query := maps.Clone(v.query)
	query.Del("format")
	for i := 0; i < len(changes); i += 2 {
		query.Set(changes[i], changes[i+1])
		if changes[i+1] == "" {
			query.Del(changes[i])
		}
	}
	return "?" + query.Encode()
}

// link leads to another page, whose escaped path starts at the top of the site
// without a slash, and may have a query.
func (v *request) link(path string) string {
	kept := url.Values{}
	for _, name := range choices {
		if v.query.Has(name) && v.status != http.StatusBadRequest {
			kept[name] = v.query[name]
		}
	}
	if len(kept) == 0 {
		return v.root + path
	}
	return withParameter(v.root+path, kept.Encode())
}
