package feed

import (
	"crypto/sha256"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/openurl"
)

// Harvesters keep the names made here for ever, so none of these forms may change.

var (
	notInSpec   = regexp.MustCompile(`[^A-Za-z0-9._-]+`)
	labelSyntax = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9-]*$`)
	localSyntax = regexp.MustCompile(`^usage:([^:]*):([0-9-]+)\.([0-9]+)$`)
)

// setSpec writes each byte that a setSpec cannot hold as ~HH.
func setSpec(repository string) string {
	return notInSpec.ReplaceAllStringFunc(repository, func(run string) string {
		return "~" + strings.ReplaceAll(fmt.Sprintf("% X", run), " ", "~")
	})
}

func parseSetSpec(spec string) (repository string, ok bool) {
	repository, err := url.PathUnescape(strings.ReplaceAll(spec, "~", "%"))
	return repository, err == nil && setSpec(repository) == spec
}

// localID is the part of a record's identifier that follows the domain.
func localID(id store.RecordID) string {
	return fmt.Sprintf("usage:%s:%s.%d", setSpec(id.Repository), id.Month, id.Number)
}

func parseLocalID(local string) (store.RecordID, bool) {
	parts := localSyntax.FindStringSubmatch(local)
	if parts == nil {
		return store.RecordID{}, false
	}
	// A part that does not parse fails the comparison below, and so does a
	// second spelling of a record's name.
	repository, _ := parseSetSpec(parts[1])
	month, _ := event.ParseMonth(parts[2])
	number, _ := strconv.ParseInt(parts[3], 10, 64)
	id := store.RecordID{Repository: repository, Month: month, Number: number}
	return id, localID(id) == local
}

// domainName makes a name fit the oai-identifier scheme, which wants two labels
// or more, each starting with a letter. A name that fits stays as it is.
func domainName(name string) string {
	labels := strings.Split(name, ".")
	for i := range labels {
		labels[i] = domainLabel(labels[i])
	}
	if len(labels) == 1 {
		labels = append(labels, "invalid")
	}
	return strings.Join(labels, ".")
}

func domainLabel(name string) string {
	if labelSyntax.MatchString(name) {
		return name
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("x-%x", sum[:6])
}

// site is how the feed names a repository and its documents.
type site struct {
	openurl.Service
	host string // in the documents' OAI identifiers
}

// siteOf gives a repository without base_url a host below the feed's domain, so
// that its documents differ from those of other repositories and servers. A
// harvested one keeps the URL that its source gave.
func (s *source) siteOf(repository, harvested string) site {
	names := s.names()
	host := domainLabel(names.First(repository)) + "." + s.domain
	origin, path := "https://"+host, ""
	var base *url.URL
	for _, r := range s.Settings.Repositories {
		if names.First(r.Name) == names.First(repository) {
			base = r.BaseURL
		}
	}
	if base == nil && harvested != "" {
		base, _ = url.Parse(harvested)
	}
	if base != nil {
		origin = base.Scheme + "://" + base.Host
		path = base.EscapedPath()
		// The colons of an IPv6 address would blur where the document's id starts.
		if name := base.Hostname(); !strings.Contains(name, ":") {
			host = name
		}
	}
	return site{openurl.Service{Origin: origin, URL: origin + path + "/", Sender: "info:sid/" + s.domain + ":footfall"}, host}
}
