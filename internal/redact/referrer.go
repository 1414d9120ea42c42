package redact

import (
	"regexp"
	"slices"
	"strings"
)

// otherPage is the path that stands for any page of no known kind.
const otherPage = "/-"

// Referrer returns what may be stored of a referrer that has no query or login, and
// that has a path only if it is on the repository's own site.
func Referrer(referrer string) string {
	scheme, rest, _ := strings.Cut(referrer, "://")
	host, path, own := strings.Cut(rest, "/")
	switch {
	case scheme != "https" && scheme != "http" && scheme != "android-app":
		return ""
	case own:
		return scheme + "://" + host + page("/"+path)
	case Site(host) == "":
		return ""
	}
	return referrer
}

// localEndings are last labels that no public site has.
var localEndings = []string{
	"local", "localhost", "localdomain", "localnet", "lan", "internal", "intern", "intranet", "intra", "corp",
	"home", "private", "priv", "domain", "lokal", "loc", "arpa", "invalid", "test", "onion",
}

// Site returns a referring host, or "" if it is an address or a name within somebody's own network.
func Site(host string) string {
	labels := strings.Split(host, ".")
	first, last := labels[0], labels[len(labels)-1]
	switch {
	case len(labels) == 1, slices.Contains(localEndings, last):
		return ""
	case strings.Trim(last, "0123456789") == "", strings.Contains(host, ":"):
		return ""
	case first == "intranet", first == "localhost", strings.HasSuffix("."+host, ".fritz.box"):
		return ""
	}
	return host
}

// The parts of which documentForms are made.
const (
	uuid     = `[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}`
	number   = `\d{1,10}`
	id       = `(?:` + uuid + `|` + number + `)`
	handle   = `\d[\w.]{0,20}/[\w.-]{1,24}`
	fileName = `(?:/` + number + `)?(?:/[^/;&=]+\.[A-Za-z][A-Za-z\d]{1,4}$)?`
	// mount is where a platform may be installed, or a journal within it.
	mount = `((?:/[A-Za-z][A-Za-z_.-]{0,23}\d?){0,3}?)`
)

// documentForms are how the paths of documents and collections begin, on the known platforms.
var documentForms = []string{
	`handle/` + handle,
	`(?:bitstream/handle|bitstream|html)/` + handle + fileName,
	`(?:bitstream/id|retrieve|id/eprint|id/document|files)/` + id + fileName,
	`(?:items|entities/[A-Za-z]+|bitstreams|collections?|communities|eprint)/` + id,
	`(?:concern/[a-z_]+|downloads|collections)/(?:` + id + `|[\da-z]{9})`,
	`records?/(?:[\da-z]{5}-[\da-z]{5}|` + number + `)(?:/files` + fileName + `)?`,
	`(?:article|preprint|issue|catalog)/(?:view|download|book)/` + number + `(?:/` + number + `){0,2}`,
	`frontdoor/index/index/docId/` + number,
	`receive/[A-Za-z\d]+_[a-z]+_` + number,
	`islandora/object/[\w.-]{1,32}(?::|%3A)` + number,
	`(?:dataset|file)\.xhtml`,
}

var (
	documentPage = regexp.MustCompile(`^` + mount + `/(?:` + strings.Join(documentForms, "|") + `)(?:/|$)`)
	// numberedPage is EPrints' short form. Under a mount, a number could be anything.
	numberedPage = regexp.MustCompile(`^(?:/eprints)?/` + number + fileName + `(?:/|$)`)
	// personalFolder finds a mount that is followed by a login or a token.
	personalFolder = regexp.MustCompile(`(?i)/(?:s|u|my\w*|users?|people|e?persons?|profiles?|accounts?|home|share[a-z]*|private|` +
		`[\w-]*(?:token|secret|auth|session|login|regist|forgot|reset|passw|confirm|verif|invit|request|review|subscri)[\w-]*)/`)
)

// pageKinds are the words by which a path shows a kind of page. What follows them could be anything.
var pageKinds = []string{
	"search", "simple-search", "advanced-search", "discover", "solrsearch", "catalog", "browse", "view", "latest",
	"recent-submissions", "community-list", "communities", "collections", "collection", "issue", "dataverse",
}

// homePages are the paths of a site's first page, without a final slash.
var homePages = []string{"", "/home", "/index.html", "/index.php", "/index.jsp", "/xmlui", "/jspui", "/dspace", "/eprints"}

// page returns the path of a document or collection, or else only the kind of page.
func page(path string) string {
	path = Path(path)
	if slices.Contains(homePages, strings.TrimSuffix(path, "/")) {
		return path
	}
	kept := numberedPage.FindString(path)
	if found := documentPage.FindStringSubmatch(path); found != nil && !personalFolder.MatchString(found[1]+"/") {
		kept = found[0]
	}
	if kept != "" {
		return kept
	}
	for folder := range strings.SplitSeq(path, "/") {
		if slices.Contains(pageKinds, folder) {
			return "/" + folder
		}
	}
	return otherPage
}
