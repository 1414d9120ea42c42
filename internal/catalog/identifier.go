package catalog

import (
	"net/url"
	"regexp"
	"strings"
)

var (
	doiForm    = regexp.MustCompile(`(?i)^(?:doi:\s*|doi\s+|info:doi/|info:eu-repo/semantics/altIdentifier/doi/|urn:doi:)*(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/)?(10\.\d{4,9}(?:\.\d+)*/\S+)$`)
	urnForm    = regexp.MustCompile(`(?i)^(?:https?://[^/]+/(?:[^?]*/)?(?:[^?]*\?[a-z]+=)?)?(urn:nbn:[^\s&]+)$`)
	handleForm = regexp.MustCompile(`(?i)^(?:hdl:\s*|handle:\s*|info:hdl/|(?:https?://)?(?:hdl\.)?handle\.net/)(\d[\w.]*/[^\s?#]+)`)
)

// Identifier writes a DOI, URN or handle in one form, whichever it came in:
// doi:10.1000/abc, urn:nbn:de:0000-1 or hdl:10568/81964. All three ignore case,
// so the form is in lower case. It reports false for anything else.
func Identifier(text string) (string, bool) {
	text = strings.TrimSpace(text)
	if decoded, err := url.PathUnescape(text); err == nil {
		text = decoded
	}
	for _, form := range []struct {
		pattern *regexp.Regexp
		scheme  string
	}{{doiForm, "doi:"}, {urnForm, ""}, {handleForm, "hdl:"}} {
		if m := form.pattern.FindStringSubmatch(text); m != nil {
			if form.scheme == "hdl:" && doiForm.MatchString(m[1]) { // a DOI is a handle too
				form.scheme = "doi:"
			}
			return form.scheme + strings.ToLower(m[1]), true
		}
	}
	return "", false
}

// IdentifierURL returns the address that resolves what Identifier wrote.
func IdentifierURL(identifier string) string {
	scheme, name, _ := strings.Cut(identifier, ":")
	u := url.URL{Scheme: "https", Host: "nbn-resolving.org", Path: "/" + identifier}
	switch scheme {
	case "doi":
		u.Host, u.Path = "doi.org", "/"+name
	case "hdl":
		u.Host, u.Path = "hdl.handle.net", "/"+name
	}
	return u.String()
}
