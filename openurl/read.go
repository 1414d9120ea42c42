package openurl

import (
	"errors"
	"io"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// The reasons for which a ContextObject cannot be read. None quotes it.
var (
	ErrNoObjects   = errors.New("no ContextObjects in the record")
	ErrTime        = errors.New("no readable timestamp")
	ErrNoReferent  = errors.New("no referent")
	ErrNoRequester = errors.New("no requester")
	ErrStatus      = errors.New("no readable status code or size")
	ErrServiceType = errors.New("no service type")
	ErrLong        = errors.New("a field is longer than the limit of 64 KiB")
)

const maxField = 64 << 10

// Object is a ContextObject as its sender wrote it. Any of its texts may hold
// personal data, so it must be pseudonymized before it is stored.
type Object struct {
	// Err is set, and all else void, for an object that cannot be read.
	Err        error
	Identifier string
	Time       int64
	// Kind is 0 for a service other than a view, a download or robots.txt.
	Kind        event.Kind
	Status      uint16 // 200 in a profile that has none
	Bytes, Size int64
	MediaType   string
	URL         string   // of the request, or empty
	Referents   []string // all identifiers of what was asked for
	Service     string   // the repository's URL
	Referrer    string
	// Link holds Document, File and Site if the sender is Footfall.
	Link      *event.Link
	Requester Requester
	// Redirected and Implied are those of event.Event, if the sender is Footfall.
	Redirected, Implied bool
}

// Parse reads the ContextObjects of an XML document, in either profile.
func Parse(r io.Reader) ([]Object, error) {
	root, err := xmltree.Parse(r)
	if err != nil {
		return nil, err
	}
	return Read(root)
}

// Read is Parse for an element of a harvested response. Names count, whatever
// their prefix or namespace. An empty context-objects element is no error.
func Read(root *xmltree.Element) ([]Object, error) {
	if root == nil {
		return nil, ErrNoObjects
	}
	objects := appendObjects(make([]Object, 0, len(root.Child("context-objects").All("context-object"))), root)
	if len(objects) == 0 && root.Name != "context-objects" && root.Find("context-objects") == nil {
		return nil, ErrNoObjects
	}
	return objects, nil
}

func appendObjects(objects []Object, e *xmltree.Element) []Object {
	if e.Name == "referent" { // its object's start tag is broken
		return append(objects, Object{Err: ErrTime})
	}
	found := e.Name == "context-object"
	if found {
		objects = append(objects, Object{})
		o := &objects[len(objects)-1]
		if err := o.read(e); err != nil {
			*o = Object{Err: err}
		}
	}
	for _, child := range e.Children {
		// An object that lacks its end tag holds those that follow.
		if !found || child.Name == e.Name {
			objects = appendObjects(objects, child)
		}
	}
	return objects
}

func (o *Object) read(e *xmltree.Element) (err error) {
	o.Identifier = e.Attr("identifier")
	o.Status = 200
	o.Time, err = parseTime(strings.TrimSpace(e.Attr("timestamp")))
	if err != nil {
		return err
	}
	o.readReferent(e.Child("referent"))
	o.Service = e.ChildText("resolver", "identifier")
	if statistics := e.Child("administration", "oa-statistics"); statistics != nil {
		if err := o.readStatistics(statistics); err != nil {
			return err
		}
	}
	for _, id := range e.All("referring-entity", "identifier") {
		if o.Referrer == "" && strings.Contains(id.Text, "://") {
			o.Referrer = id.Text
		}
	}
	r := &o.Requester
	r.read(e.Child("requester"))
	length := max(len(o.Identifier), len(o.Referrer), len(o.Service), len(o.MediaType), len(r.Agent), len(r.Address), len(r.Network), len(r.Session))
	for _, id := range o.Referents {
		length = max(length, len(id))
	}
	if o.Link != nil {
		length = max(length, len(o.Link.Document), len(o.Link.File), len(o.Link.Site))
	}
	switch {
	case len(o.Referents) == 0:
		return ErrNoReferent
	case r.Address == "" && r.Session == "" && r.Host == "":
		return ErrNoRequester
	case length > maxField:
		return ErrLong
	}
	return o.readKind(e)
}

// parseTime takes a time without a zone for UTC.
func parseTime(text string) (int64, error) {
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05", "2006-01-02 15:04:05Z07:00", time.DateTime} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Unix(), nil
		}
	}
	return 0, ErrTime
}

func (o *Object) readReferent(referent *xmltree.Element) {
	for _, id := range referent.All("identifier") {
		if id.Text == "" {
			continue
		}
		o.Referents = append(o.Referents, id.Text)
		if o.URL == "" && (id.Text[0] == '/' || len(id.Text) > 4 && strings.EqualFold(id.Text[:4], "http")) {
			o.URL = id.Text
		}
	}
	if link := referent.Child("private-data", "link"); link != nil && link.Space == linkNamespace {
		decoded := func(name string) string {
			text, _ := url.PathUnescape(link.Attr(name))
			return text
		}
		o.Link = &event.Link{Document: decoded("document"), File: decoded("file"), Site: decoded("site")}
		o.Redirected = link.Attr("redirected") == "true"
		o.Implied = link.Attr("implied") == "true"
	}
}

func (o *Object) readStatistics(e *xmltree.Element) error {
	status, err := strconv.ParseUint(e.ChildText("status_code"), 10, 16)
	if err != nil || status > 999 {
		return ErrStatus
	}
	o.Status = uint16(status)
	o.MediaType = strings.ReplaceAll(e.ChildText("format"), ":", "+")
	if service := e.ChildText("service"); service != "" {
		o.Service = service
	}
	o.Bytes, err = parseSize(e.ChildText("size"))
	if err == nil {
		o.Size, err = parseSize(e.ChildText("document_size"))
	}
	return err
}

func parseSize(text string) (int64, error) {
	if text == "" || text == "-" {
		return 0, nil
	}
	size, err := strconv.ParseInt(text, 10, 56) // sums of sizes must not overflow
	if err != nil || size < 0 {
		return 0, ErrStatus
	}
	return size, nil
}

func (o *Object) readKind(e *xmltree.Element) error {
	services := e.All("service-type", "metadata-by-val", "metadata")
	for _, metadata := range services {
		for _, service := range metadata.Children {
			if service.Name == "svc-list" {
				for _, inner := range service.Children {
					o.Kind = max(o.Kind, kindOf(inner))
				}
			}
			o.Kind = max(o.Kind, kindOf(service))
		}
	}
	if path, _, _ := strings.Cut(o.URL, "?"); o.Kind == 0 && strings.HasSuffix(path, "/robots.txt") {
		o.Kind = event.RobotsTxt
	}
	if o.Kind == 0 && len(services) == 0 {
		return ErrServiceType
	}
	return nil
}

func kindOf(service *xmltree.Element) event.Kind {
	name := service.Name
	if name == "type" || name == "format" {
		name = service.Text[strings.LastIndexByte(service.Text, '/')+1:]
	} else if strings.EqualFold(service.Text, "no") {
		return 0
	}
	switch strings.ToLower(name) {
	case "fulltext", "objectfile":
		return event.Download
	case "abstract", "descriptivemetadata", "metadataview", "humanstartpage":
		return event.View
	}
	return 0
}
