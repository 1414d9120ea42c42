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

// numberOrName is how OJS, OPS and OMP name a document in a URL.
const numberOrName = `(?:(?P<doc>\d+)|(?P<urlpath>[^/]+))`

// urlForm is a form of URL that a platform writes into its records. The pattern
// sees the decoded path. Its groups are doc, name, folder, entity, or a type of key.
type urlForm struct {
	platform string
	file     bool
	pattern  *regexp.Regexp
}

func pageForm(platform, pattern string) urlForm {
	return urlForm{platform, false, regexp.MustCompile(pattern)}
}
func fileForm(platform, pattern string) urlForm {
	return urlForm{platform, true, regexp.MustCompile(pattern)}
}

// The first form that fits wins, so EPrints' bare numbers and DSpace's named pages come last.
var urlForms = []urlForm{
	fileForm("dspace", `/(?:bitstreams?(?:/id)?|retrieve)/(?P<bitstream>`+uuidPattern+`)(?:/(?:download|content|retrieve)|/(?P<name>.*))?$`),
	fileForm("dspace", `/(?:bitstream/id|bitstreams|retrieve)/(?P<bitstream>\d+)(?:/retrieve|/(?P<name>.*))?$`),
	fileForm("dspace", `/bitstream/(?:handle/)?(?P<doc>[^/]+/[^/]+)/(?:\d+/)?(?P<name>.+)$`),
	pageForm("dspace", `/handle/(?P<doc>[^/]+/[^/]+)/?$`),
	pageForm("dspace", `/(?:items|entities/(?P<entity>[^/]+))/(?P<item>`+uuidPattern+`)(?:/full)?/?$`),
	fileForm("opus", `/docId/(?P<doc>\d+)/file/(?P<name>.+)$`),
	pageForm("opus", `/frontdoor/index/index/(?:.*/)?docId/(?P<doc>\d+)`),
	pageForm("mycore", `/receive/(?P<doc>\w+_\w+_\d+)`),
	fileForm("mycore", `/(?:MCRFileNodeServlet|MCRZipServlet|MCRDerivateServlet|derivates?|viewer)/(?P<derivate>\w+_derivate_\d+)(?:/(?:contents/)?(?P<name>.*))?`),
	fileForm("ojs", `/article/(?:download|viewFile|view)/`+numberOrName+`(?:/version/\d+)?/[^/]+(?:/\d+)?/?$`),
	pageForm("ojs", `/article/view/`+numberOrName+`/?$`),
	fileForm("ops", `/preprint/(?:download|view)/`+numberOrName+`(?:/version/\d+)?/[^/]+(?:/\d+)?/?$`),
	pageForm("ops", `/preprint/view/`+numberOrName+`/?$`),
	fileForm("omp", `/catalog/(?:download|view)/`+numberOrName+`(?:/version/\d+)?/[^/]+/[^/]+/?$`),
	pageForm("omp", `/catalog/book/`+numberOrName+`/?$`),
	fileForm("invenio", `/records?/(?P<doc>[^/]+)/files/(?P<name>.+?)(?:/content)?$`),
	pageForm("invenio", `/records?/(?P<doc>\d+|\w{5}-\w{5})/?$`),
	fileForm("dataverse", `/api/(?:v1/)?access/datafile/(?P<file>\d+)/?$`),
	fileForm("dataverse", `/file\.xhtml$`),
	pageForm("dataverse", `/(?:dataset\.xhtml|citation)$`),
	fileForm("hyrax", `/(?:downloads|file_sets)/(?P<fileset>[\w-]+)/?$`),
	pageForm("hyrax", `/concern/[^/]+/(?P<doc>[\w-]+)/?$`),
	fileForm("islandora", `/islandora/object/(?P<doc>[^/]+)/datastream/(?P<name>[^/]+)`),
	pageForm("islandora", `/islandora/object/(?P<doc>[^/]+)/?$`),
	pageForm("arxiv", `^/abs/(?P<doc>.+)$`),
	fileForm("opus", `/files/(?P<doc>\d+)/(?P<name>[^/]+)$`),
	fileForm("eprints", `^(?:/[^/\d][^/]*)*/0*(?P<doc>\d+)/0*(?P<folder>\d+)(?:\.\w+)?/(?P<name>.+)$`),
	pageForm("eprints", `^(?:/[^/\d][^/]*)*/0*(?P<doc>\d+)/?$`),
	pageForm("dspace", `/(?:items|entities/(?P<entity>[^/]+))/(?P<urlpath>[\w-]+)(?:/full)?/?$`),
}

var (
	resolver   = regexp.MustCompile(`^(?:.*\.)?(?:doi\.org|handle\.net|nbn-resolving\.\w+|urn\.fi|persistent-identifier\.nl)$`)
	ojsVersion = regexp.MustCompile(`(/(?:article/view|preprint/view|catalog/book)/[^/]+)/version/\d+/?$`)
	thumbnail  = regexp.MustCompile(`/\d+\.\w*ThumbnailVersion/|/\d+/thumbnails/\d+/|/datastream/TN(?:/|$)|[?&](?:file=thumbnail|imageThumb=)`)
	extracted  = regexp.MustCompile(`/indexcodes\.txt$|/datastream/(?:OCR|FULL_TEXT)(?:/|$)|[?&]file=extracted_text`)
	webPage    = regexp.MustCompile(`(?i)\.[sx]?html?$`)
	fileTypes  = strings.Fields(".pdf .epub .mobi .djvu .ps .rtf .doc .docx .odt .ppt .pptx .odp .xls .xlsx .ods .zip .gz .csv .txt .mp3 .mp4")
)

// link is what a URL says.
type link struct {
	url, host, path string
	known           bool   // it has one of the urlForms
	platform        string // that of the form
	entity          string // DSpace's type, such as person
	isFile          bool
	document        string
	keys            []string // the document's
	file            catalog.File
}

// isDerived reports whether the URL asks for a thumbnail or extracted text under the
// key of the file that it was made from, as Hyrax and Dataverse do.
func (l *link) isDerived() bool {
	return l.file.Role != catalog.FullText && (l.platform == "hyrax" || l.platform == "dataverse")
}

// family returns the platform whose URLs a profile such as dspace-xmlui reads, or "".
func family(profile string) string {
	for _, s := range urlForms {
		if strings.HasPrefix(strings.ToLower(profile), s.platform) {
			return s.platform
		}
	}
	return ""
}

// webURL parses an http or https URL, also one with a bare % in it. Anything else is nil.
func webURL(text string) *url.URL {
	text = cleanText(text)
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
	u := webURL(text)
	if u == nil {
		return link{}, false
	}
	l := link{url: u.String(), host: strings.ToLower(u.Hostname())}
	l.path, _, _ = strings.Cut(u.Path, ";jsessionid=")
	if resolver.MatchString(l.host) {
		return l, true
	}
	for _, s := range urlForms {
		if platform != "" && platform != s.platform {
			continue
		}
		if m := s.pattern.FindStringSubmatch(ojsVersion.ReplaceAllString(l.path, "$1")); m != nil {
			l.fillFrom(s, m, u.Query())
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

func (l *link) fillFrom(s urlForm, match []string, query url.Values) {
	l.known, l.isFile, l.platform = true, s.file, s.platform
	for i, group := range s.pattern.SubexpNames() {
		switch value := match[i]; {
		case group == "" || value == "":
		case group == "doc":
			l.document = value
		case group == "name":
			l.file.Name = value
		case group == "entity":
			l.entity = value
		case group == "folder":
			if webPage.MatchString(l.path) {
				l.file.Folder = value + "/"
			}
		case group == "urlpath":
			l.keys = append(l.keys, urlPathKey(catalog.JournalIn(l.path), value))
		case group == "bitstream" || group == "file" || group == "fileset":
			l.file.Keys = append(l.file.Keys, catalogKey(group, value))
		default:
			l.keys = append(l.keys, catalogKey(group, value))
		}
	}
	if s.platform == "dataverse" {
		if !s.file {
			l.document = query.Get("persistentId")
		} else if id := query.Get("fileId"); id != "" {
			l.file.Keys = append(l.file.Keys, catalogKey("file", id))
		}
	}
}

// catalogKey writes TYPE:ID, with a UUID in lower case.
func catalogKey(kind, id string) string {
	if catalog.IsUUID(id) {
		id = strings.ToLower(id)
	}
	return kind + ":" + id
}

// idInOAIIdentifier returns what a platform's URLs call the document with this OAI identifier.
func idInOAIIdentifier(oaiIdentifier, platform string) string {
	id := cleanText(oaiIdentifier)
	if !hasOAIScheme(id) {
		return id
	}
	at := strings.IndexByte(id[4:], ':')
	if at < 0 { // Hyrax may write oai:HOST/ID
		at = strings.IndexByte(id[4:], '/')
	}
	id = id[4+at+1:]
	if decoded, err := url.PathUnescape(id); err == nil {
		id = cleanText(decoded)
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
