package provider

import (
	"cmp"
	"context"
	"encoding/binary"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/openurl"
)

// maxLinkBytes bounds, roughly, what one harvest remembers of its referents.
const maxLinkBytes = 16 << 20

// document is what a referent tells the catalog.
type document = catalog.Document

// target is what a referent names.
type target struct {
	link     *event.Link
	document *document // nil if there is nothing to tell
	home     *repositoryURLs
}

// repositoryURLs holds the matchers for the URLs of one repository.
type repositoryURLs struct {
	host, platform string
	// plain takes every URL for a file, to clean it. Configured is nil unless
	// the settings give the repository a platform or rules.
	plain, configured *platform.Matcher
}

var anyURL = []platform.Rule{{Kind: "download", Match: regexp.MustCompile(``)}}

func (h *repositoryURLs) referrer(text string) string { return h.plain.Referrer(0, []byte(text)) }

// links turns referents into links, which their events share.
type links struct {
	names   *names
	targets map[string]target
	homes   map[[2]string]*repositoryURLs
	size    int
	key     []byte
	// last caches the site of the previous new referent, since the next one mostly shares it.
	last struct {
		start, service, site, host string
		own                        bool
	}
}

// find returns the link and document of an event's referent. Clean must remove the
// requester's address from a text.
func (l *links) find(ctx context.Context, set string, o *openurl.Object, clean func(string) string) (target, error) {
	address := pathOf(o.URL)
	if l.names.server == nil || o.Link == nil {
		o.Link = nil
		address = clean(address)
	}
	key := binary.AppendVarint(append(l.key[:0], byte(o.Kind)), o.Size)
	for _, text := range [...]string{set, address, o.Service, o.MediaType} {
		key = store.AppendString(key, text)
	}
	for _, text := range o.Referents {
		key = store.AppendString(key, text)
	}
	if o.Link != nil {
		key = store.AppendLink(key, o.Link)
	}
	l.key = key
	t, ok := l.targets[string(key)]
	if ok {
		return t, nil
	}
	const bytesPerTarget = 400
	l.size += bytesPerTarget + 2*len(key)
	if l.targets == nil || l.size > maxLinkBytes {
		l.targets = map[string]target{}
		l.homes = map[[2]string]*repositoryURLs{}
		l.size = 0
	}
	t, err := l.read(ctx, set, address, o)
	l.targets[string(key)] = t
	return t, err
}

// pathOf returns a URL from its path on.
func pathOf(address string) string {
	if _, rest, absolute := strings.Cut(address, "://"); absolute && address[0] != '/' {
		at := strings.IndexAny(rest+"?", "/?")
		return "/" + strings.TrimPrefix(rest[at:], "/")
	}
	return address
}

// siteURL returns where a repository is, without login, query or a host that is an address.
func siteURL(o *openurl.Object) string {
	service, err := url.Parse(o.Service)
	host := platform.SiteName(o.URL)
	if isResolver(o.URL) {
		host = ""
	}
	if err == nil && strings.HasPrefix(service.Scheme, "http") && platform.SiteName(o.Service) != "" && (host == "" || host == platform.SiteName(o.Service)) {
		site := url.URL{Scheme: service.Scheme, Host: service.Host}
		if o.Link != nil {
			site.Path = strings.TrimRight(service.Path, "/")
		}
		return site.String()
	}
	if host == "" {
		return ""
	}
	return "https://" + host
}

func (l *links) home(name, site string) *repositoryURLs {
	h := l.homes[[2]string{name, site}]
	if h != nil {
		return h
	}
	set := l.names.Settings.Current().Repository(name)
	base, _ := url.Parse(site)
	own := platform.Repository{Name: name, Platform: set.Platform, BaseURL: cmp.Or(set.BaseURL, base), Rules: set.Rules}
	h = &repositoryURLs{host: own.Host(), platform: set.Platform, plain: platform.NewMatcher([]platform.Repository{{Name: name, BaseURL: own.BaseURL, Rules: anyURL}})}
	if own.Platform != "" || own.Rules != nil {
		h.configured = platform.NewMatcher([]platform.Repository{own})
	}
	l.homes[[2]string{name, site}] = h
	return h
}

func (l *links) read(ctx context.Context, set, address string, o *openurl.Object) (t target, err error) {
	if start := strings.TrimSuffix(o.URL, pathOf(o.URL)); start != l.last.start || o.Service != l.last.service || (o.Link != nil) != l.last.own {
		l.last.start = start
		l.last.service = o.Service
		l.last.own = o.Link != nil
		l.last.site = siteURL(o)
		l.last.host = platform.SiteName(l.last.site)
	}
	site := l.last.site
	link := &event.Link{Kind: o.Kind}
	link.Repository, err = l.names.of(ctx, cmp.Or(set, l.last.host), site)
	if err != nil {
		return t, err
	}
	t.link = link
	t.home = l.home(link.Repository, site)
	d := describe(o)
	if major, minor, _ := strings.Cut(o.MediaType, "/"); major != "" && minor != "" && len(o.MediaType) < 200 {
		name, _, _ := strings.Cut(o.MediaType, ";")
		link.MediaType = strings.Clone(strings.ToLower(strings.TrimSpace(name)))
	}
	if o.Link == nil {
		t.home.complete(link, address, &d)
	} else {
		link.Document = validUTF8(o.Link.Document)
		link.File = validUTF8(o.Link.File)
		link.Path = validUTF8(address)
		if o.Link.Site != "" {
			link.Site, err = l.names.of(ctx, validUTF8(o.Link.Site), "")
		}
	}
	if link.MediaType == "" && o.Kind == event.Download {
		link.MediaType = "application/octet-stream"
		if plain := t.home.plain.Match(nil, []byte(address)).Link; plain != nil {
			link.MediaType = plain.MediaType
		}
	}
	if o.Size > 0 && o.Kind == event.Download && link.File != "" {
		d.Files = []catalog.File{{Name: link.File, Size: o.Size}}
	}
	d.Repository, d.ID = link.Repository, link.Document
	if d.ID != "" && !strings.HasPrefix(d.ID, event.Unresolved) && (d.OAIIdentifier != "" || len(d.Identifiers)+len(d.Files) > 0) {
		t.document = &d
	}
	return t, err
}

// validUTF8 returns a text as UTF-8, in memory of its own.
func validUTF8(text string) string { return strings.Clone(strings.ToValidUTF8(text, "\uFFFD")) }

// describe takes the identifiers of a referent, without any query that they came with.
func describe(o *openurl.Object) (d document) {
	for _, text := range o.Referents {
		if len(text) > maxURI {
			continue
		}
		isOAI := len(text) > 4 && strings.EqualFold(text[:4], "oai:")
		if isOAI && d.OAIIdentifier == "" {
			d.OAIIdentifier = validUTF8(text)
		}
		// The request's own URL only looks like a resolver's.
		if isOAI || text == o.URL && (o.Link != nil || !isResolver(text)) {
			continue
		}
		if identifier, ok := catalog.Identifier(text); ok {
			identifier, _, _ = strings.Cut(identifier, "?")
			if !slices.Contains(d.Identifiers, identifier) {
				d.Identifiers = append(d.Identifiers, validUTF8(identifier))
			}
		}
	}
	return d
}

func isResolver(address string) bool {
	host := platform.SiteName(address)
	return strings.HasSuffix(host, "doi.org") || strings.HasSuffix(host, "handle.net") || strings.HasPrefix(host, "nbn-resolving.")
}

// complete names the document and file of other software's request.
func (h *repositoryURLs) complete(link *event.Link, address string, d *document) {
	if link.Kind == event.RobotsTxt {
		link.Path, link.MediaType = "/robots.txt", "text/plain"
		return
	}
	var ruled, plain event.Link
	if found := h.plain.Match(nil, []byte(address)).Link; found != nil {
		plain = *found
	}
	if h.configured != nil {
		if found := h.configured.Match(nil, []byte(address)).Link; found != nil && found.Kind == link.Kind {
			ruled = *found
		}
	}
	link.Path = cmp.Or(ruled.Path, plain.Path, "/")
	link.Document = validUTF8(cmp.Or(load.DocumentID(d.OAIIdentifier, h.platform), ruled.Document, append(slices.Clone(d.Identifiers), "")[0], plain.Document))
	if link.Kind == event.View {
		link.MediaType = cmp.Or(link.MediaType, "text/html")
		return
	}
	// A file's name is what the forms of its URL have in common.
	link.File = plain.File
	if path.Ext(plain.File) != "" {
		link.File = path.Base(plain.File)
	}
	link.File = cmp.Or(ruled.File, link.File)
}
