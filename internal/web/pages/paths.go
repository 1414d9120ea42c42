package pages

import (
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/footfall-stats/footfall/internal/stats"
)

// pathOf returns the escaped path of a page about an id. Browsers and proxies
// rewrite empty and dotted segments, even escaped ones, so such an id travels in the query.
func pathOf(section, id string) string {
	if path, ok := escapeSegments(id); ok {
		return section + "/" + path
	}
	return section + "/-?id=" + url.QueryEscape(id)
}

func pathIn(section, repository, id string) string {
	return pathOf(section+"/"+url.PathEscape(repository), id)
}

func escapeSegments(id string) (path string, ok bool) {
	segments := strings.Split(id, "/")
	for i, segment := range segments {
		if segment == "" || segment == "." || segment == ".." || strings.ContainsFunc(segment, unicode.IsControl) {
			return "", false
		}
		segments[i] = url.PathEscape(segment)
	}
	return strings.Join(segments, "/"), true
}

// KeepSlashes hides doubled slashes from a router, which would drop one by a
// redirect. They belong to ids such as /a.pdf and https://doi.org/10.1000/1.
func KeepSlashes(router http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if path := r.URL.EscapedPath(); strings.Contains(path, "//") && !strings.HasPrefix(path, "//") {
			r = r.Clone(r.Context())
			r.URL.RawPath = strings.ReplaceAll(path, "//", "/%2F")
		}
		router.ServeHTTP(w, r)
	})
}

// redirect leaves the link relative, which http.Redirect would not.
func (v *request) redirect(path string) error {
	target := v.link(path)
	for _, name := range [...]string{"list", "format"} {
		if v.query.Has(name) {
			target = withParameter(target, name+"="+url.QueryEscape(v.query.Get(name)))
		}
	}
	v.w.Header().Set("Location", target)
	v.w.WriteHeader(http.StatusFound)
	return nil
}

func withParameter(link, parameter string) string {
	if strings.Contains(link, "?") {
		return link + "&" + parameter
	}
	return link + "?" + parameter
}

// webLink returns an http or https URL as it is, and nothing for any other text.
func webLink(text string) string {
	if u, err := url.Parse(text); err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Host != "" {
		return text
	}
	return ""
}

// id returns the id in a path that pathOf made.
func (v *request) id() string { return stats.PathID(v.r.PathValue("id"), v.query) }
