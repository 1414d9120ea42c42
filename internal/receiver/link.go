package receiver

import (
	"net/http"
	"net/url"
	"path"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/redact"
	"github.com/footfall-stats/footfall/openurl"
)

// senderPlatforms have a sender. Their profiles are tried in turn, so that no setting is needed.
var senderPlatforms = [...]string{"eprints", "dspace7", "dspace", "hyrax"}

// splitIdentifier takes oai:NAMESPACE:ID apart. Any other identifier is an id by itself.
func splitIdentifier(identifier string) (namespace, id string) {
	parts := strings.SplitN(identifier, ":", 3)
	if len(parts) == 3 && strings.EqualFold(parts[0], "oai") {
		return parts[1], parts[2]
	}
	return "", identifier
}

func isDocumentID(id string) bool {
	return id != "" && utf8.ValidString(id) && !strings.ContainsFunc(id, unicode.IsControl) && !strings.HasPrefix(id, event.Unresolved)
}

// linkOf names a message's document and file as a log line with its URL would. Where that
// is not possible, the document has the id that its OAI identifier ends in. The reason is
// set if a log line with that URL would be left out on purpose.
func linkOf(site platform.Repository, t *openurl.Tracked, id string) (link *event.Link, reason string) {
	if t.URL == "" {
		return &event.Link{Repository: site.Name, Site: site.Site, Kind: t.Kind, Document: id, MediaType: usualMediaType(t.Kind)}, ""
	}
	request := &platform.Request{Method: []byte(http.MethodGet), Target: []byte(targetOf(t.URL)), Referrer: []byte(t.Referrer)}
	for i, candidate := range candidates(site) {
		if candidate.Platform == "" && len(candidate.Rules) == 0 {
			continue
		}
		// A matcher is cheap to make, and one that is kept would hold megabytes for each repository.
		match := platform.NewMatcher([]platform.Repository{candidate}).MatchRequest(request)
		isOwn := i == 0
		switch {
		case match.Link == nil && leftOutOnPurpose(match.Reason):
			return nil, string(match.Reason)
		case match.Link == nil || match.Link.Kind != t.Kind:
		case strings.HasPrefix(match.Link.Document, event.Unresolved):
			// The sender names the document that a log leaves to the catalog. The catalog still knows the file by this key.
			match.Link.File = strings.TrimPrefix(match.Link.Document, event.Unresolved)
			match.Link.Document = id
			return match.Link, ""
		case match.Link.Document == id, isOwn && (site.Platform != "" || !strings.HasPrefix(match.Link.Document, "/")):
			return match.Link, ""
		}
	}
	return unknownLink(site, t.Kind, id, string(request.Target)), ""
}

// candidates returns the repository as it is set up, and then as each platform that has a sender.
func candidates(site platform.Repository) []platform.Repository {
	all := []platform.Repository{site}
	for _, name := range senderPlatforms {
		all = append(all, platform.Repository{Name: site.Name, Site: site.Site, BaseURL: site.BaseURL, Hosts: site.Hosts, Platform: name})
	}
	return all
}

func leftOutOnPurpose(reason platform.Reason) bool {
	return reason != platform.NotDocument && reason != platform.OtherSite
}

// targetOf drops a URL's host, which for DSpace may be that of its API.
func targetOf(address string) string {
	_, rest, absolute := strings.Cut(address, "://")
	if !absolute || strings.HasPrefix(address, "/") {
		return address
	}
	_, target, _ := strings.Cut(rest, "/")
	return "/" + target
}

// unknownLink is for a URL that no profile knows. Its path tells the document's files apart.
func unknownLink(site platform.Repository, kind event.Kind, id, target string) *event.Link {
	link := &event.Link{Repository: site.Name, Site: site.Site, Kind: kind, MediaType: usualMediaType(kind)}
	if parsed, err := url.Parse(target); err == nil && strings.HasPrefix(parsed.Path, "/") {
		link.Path = (&url.URL{Path: path.Clean(parsed.Path)}).EscapedPath()
	}
	if kind == event.Download {
		link.File = strings.TrimPrefix(link.Path, "/")
	}
	redact.Link(link)
	link.Document = id
	return link
}

func usualMediaType(kind event.Kind) string {
	if kind == event.View {
		return "text/html"
	}
	return "application/octet-stream"
}
