package load

import (
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

const uuidPattern = `[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}`

var uuidForm = regexp.MustCompile(`^` + uuidPattern + `$`)

// shape is a form of URL that a platform writes into its records. The pattern
// sees the decoded path. Its groups are doc, name, or a type of key.
type shape struct {
	platform string
	file     bool
	pattern  *regexp.Regexp
}

func pageShape(platform, pattern string) shape {
	return shape{platform, false, regexp.MustCompile(pattern)}
}
func fileShape(platform, pattern string) shape {
	return shape{platform, true, regexp.MustCompile(pattern)}
}

// The first shape that fits wins, so EPrints' bare numbers come last.
var shapes = []shape{
	fileShape("dspace", `/(?:bitstreams?(?:/id)?|retrieve)/(?P<bitstream>`+uuidPattern+`)(?:/(?:download|content|retrieve)|/(?P<name>.*))?$`),
	fileShape("dspace", `/(?:bitstream/id|bitstreams|retrieve)/(?P<bitstream>\d+)(?:/retrieve|/(?P<name>.*))?$`),
	fileShape("dspace", `/bitstream/(?:handle/)?(?P<doc>[^/]+/[^/]+)/(?:\d+/)?(?P<name>.+)$`),
	pageShape("dspace", `/handle/(?P<doc>[^/]+/[^/]+)/?$`),
	pageShape("dspace", `/(?:items|entities/[^/]+)/(?P<item>`+uuidPattern+`)(?:/full)?/?$`),
	fileShape("opus", `/docId/(?P<doc>\d+)/file/(?P<name>.+)$`),
	pageShape("opus", `/frontdoor/index/index/(?:.*/)?docId/(?P<doc>\d+)`),
	pageShape("mycore", `/receive/(?P<doc>\w+_\w+_\d+)`),
	fileShape("mycore", `/(?:MCRFileNodeServlet|MCRZipServlet|MCRDerivateServlet|derivates?|viewer)/(?P<derivate>\w+_derivate_\d+)(?:/(?:contents/)?(?P<name>.*))?`),
	fileShape("ojs", `/article/(?:download|viewFile|view)/(?:(?P<doc>\d+)|(?P<urlpath>[^/]+))(?:/version/\d+)?/[^/]+(?:/\d+)?/?$`),
	pageShape("ojs", `/article/view/(?:(?P<doc>\d+)|(?P<urlpath>[^/]+))/?$`),
	fileShape("invenio", `/records?/(?P<doc>[^/]+)/files/(?P<name>.+?)(?:/content)?$`),
	pageShape("invenio", `/records?/(?P<doc>\d+|\w{5}-\w{5})/?$`),
	fileShape("dataverse", `/api/(?:v1/)?access/datafile/(?P<file>\d+)/?$`),
	fileShape("dataverse", `/file\.xhtml$`),
	pageShape("dataverse", `/(?:dataset\.xhtml|citation)$`),
	fileShape("hyrax", `/(?:downloads|file_sets)/(?P<fileset>[\w-]+)/?$`),
	pageShape("hyrax", `/concern/[^/]+/(?P<doc>[\w-]+)/?$`),
	fileShape("islandora", `/islandora/object/(?P<doc>[^/]+)/datastream/(?P<name>[^/]+)`),
	pageShape("islandora", `/islandora/object/(?P<doc>[^/]+)/?$`),
	pageShape("arxiv", `^/abs/(?P<doc>.+)$`),
	fileShape("opus", `/files/(?P<doc>\d+)/(?P<name>[^/]+)$`),
	fileShape("eprints", `^(?:/[^/\d][^/]*)*/0*(?P<doc>\d+)/\d+(?:\.\w+)?/(?P<name>.+)$`),
	pageShape("eprints", `^(?:/[^/\d][^/]*)*/0*(?P<doc>\d+)/?$`),
}

var (
	resolver   = regexp.MustCompile(`^(?:.*\.)?(?:doi\.org|handle\.net|nbn-resolving\.\w+|urn\.fi|persistent-identifier\.nl)$`)
	ojsVersion = regexp.MustCompile(`(/article/view/[^/]+)/version/\d+/?$`)
	thumbnail  = regexp.MustCompile(`/\d+\.\w*ThumbnailVersion/|/\d+/thumbnails/\d+/|/datastream/TN(?:/|$)|[?&](?:file=thumbnail|imageThumb=)`)
	extracted  = regexp.MustCompile(`/indexcodes\.txt$|/datastream/(?:OCR|FULL_TEXT)(?:/|$)|[?&]file=extracted_text`)
	fileTypes  = strings.Fields(".pdf .epub .mobi .djvu .ps .rtf .doc .docx .odt .ppt .pptx .odp .xls .xlsx .ods .zip .gz .csv .txt .mp3 .mp4")
)

// link is what a URL says.
type link struct {
	url, host, path string
	known           bool // it has one of the shapes
	isFile          bool
	document        string
	keys            []string // the document's
	file            catalog.File
}

// family returns the platform whose URLs a profile such as dspace-xmlui reads, or "".
func family(profile string) string {
	for _, s := range shapes {
		if strings.HasPrefix(strings.ToLower(profile), s.platform) {
			return s.platform
		}
	}
	return ""
}

// WebURL parses an http or https URL, also one with a bare % in it. Anything else is nil.
func WebURL(text string) *url.URL {
	text = CleanText(text)
	u, err := url.Parse(text)
	if err != nil {
		u, err = url.Parse(strings.ReplaceAll(text, "%", "%25"))
	}
	if err != nil || u.Hostname() == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return nil
	}
	u.User, u.Fragment, u.RawFragment = nil, "", ""
	return u
}

func readLink(text, platform string) (link, bool) {
	u := WebURL(text)
	if u == nil {
		return link{}, false
	}
	l := link{url: u.String(), host: strings.ToLower(u.Hostname())}
	l.path, _, _ = strings.Cut(u.Path, ";jsessionid=")
	if resolver.MatchString(l.host) {
		return l, true
	}
	for _, s := range shapes {
		if platform != "" && platform != s.platform {
			continue
		}
		if m := s.pattern.FindStringSubmatch(ojsVersion.ReplaceAllString(l.path, "$1")); m != nil {
			l.take(s, m, u.Query())
			break
		}
	}
	if !l.known {
		l.file.Name = strings.Trim(path.Base(l.path), "/.")
		l.isFile = slices.Contains(fileTypes, strings.ToLower(path.Ext(l.path)))
	}
	if thumbnail.MatchString(l.url) {
		l.file.Role = catalog.Thumbnail
	} else if extracted.MatchString(l.url) {
		l.file.Role = catalog.ExtractedText
	}
	return l, true
}

func (l *link) take(s shape, match []string, query url.Values) {
	l.known, l.isFile = true, s.file
	for i, group := range s.pattern.SubexpNames() {
		switch value := match[i]; {
		case group == "" || value == "":
		case group == "doc":
			l.document = value
		case group == "name":
			l.file.Name = value
		case group == "bitstream" || group == "file" || group == "fileset":
			l.file.Keys = append(l.file.Keys, CatalogKey(group, value))
		default:
			l.keys = append(l.keys, CatalogKey(group, value))
		}
	}
	if s.platform == "dataverse" {
		if !s.file {
			l.document = query.Get("persistentId")
		} else if id := query.Get("fileId"); id != "" {
			l.file.Keys = append(l.file.Keys, CatalogKey("file", id))
		}
	}
}

// CatalogKey writes TYPE:ID, with a UUID in lower case.
func CatalogKey(kind, id string) string {
	if IsUUID(id) {
		id = strings.ToLower(id)
	}
	return kind + ":" + id
}

// IsUUID reports whether the text is a UUID.
func IsUUID(text string) bool { return uuidForm.MatchString(text) }

// idInOAIIdentifier returns what a platform's URLs call the document with this OAI identifier.
func idInOAIIdentifier(oaiIdentifier, platform string) string {
	id := CleanText(oaiIdentifier)
	if !hasOAIScheme(id) {
		return id
	}
	at := strings.IndexByte(id[4:], ':')
	if at < 0 { // Hyrax may write oai:HOST/ID
		at = strings.IndexByte(id[4:], '/')
	}
	id = id[4+at+1:]
	if decoded, err := url.PathUnescape(id); err == nil {
		id = CleanText(decoded)
	}
	if m := numbered.FindStringSubmatch(id); m != nil {
		return m[1]
	}
	if family(platform) == "islandora" && !strings.Contains(id, ":") {
		return strings.Replace(id, "_", ":", 1)
	}
	return id
}

var numbered = regexp.MustCompile(`^(?:article|preprint|recid)/(\d+)$`)

func hasOAIScheme(id string) bool { return len(id) > 4 && strings.EqualFold(id[:4], "oai:") }
