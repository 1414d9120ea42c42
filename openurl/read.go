package openurl

import (
	"encoding/hex"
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

// Requester is who asked, in the sender's words: hashed in some way, or in clear.
type Requester struct {
	Address, Network, Session, Host string
	Agent                           string
	NoAgent                         bool
	Country                         string
	Class                           event.Class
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

func (r *Requester) read(e *xmltree.Element) {
	r.NoAgent = true
	for _, id := range e.All("identifier") {
		text := id.Text
		for _, scheme := range [...]string{"data:,", "urn:ip:"} {
			text = strings.TrimPrefix(text, scheme)
		}
		if r.Address == "" {
			r.Address = text
		} else if r.Network == "" {
			r.Network = text
		}
	}
	for _, metadata := range e.All("metadata-by-val", "metadata") {
		r.readMetadata(metadata)
	}
}

func (r *Requester) readMetadata(e *xmltree.Element) {
	for _, field := range e.Children {
		switch field.Name {
		case "requesterinfo":
			r.readMetadata(field)
		case "hashed-ip":
			r.Address = field.Text
		case "hashed-c":
			r.Network = field.Text
		case "hashed-session":
			r.Session = field.Text
		case "hostname":
			r.Host = field.Text
		case "user-agent":
			r.Agent = field.Text
			r.NoAgent = false
		case "spatial":
			if len(field.Text) == 2 && isLetter.holdsAll(field.Text) {
				r.Country = strings.ToUpper(field.Text)
			}
		case "classification":
			for class := event.Institutional; class > event.Unclassed; class-- {
				if strings.Contains(field.Text, class.String()) && (r.Class == event.Unclassed || class < r.Class) {
					r.Class = class
				}
			}
		}
	}
}

// Pseudonymous returns the requester as the Footfall that sent it holds it. It
// reports false unless the pseudonyms carry their check bytes. The profile ctxo has
// none, so there the caller says by trusted whether it knows the sender for a Footfall.
func (r *Requester) Pseudonymous(trusted bool) (p event.Requester, ok bool) {
	p = event.Requester{Agent: unescapeText(r.Agent), NoAgent: r.NoAgent, Country: r.Country, Class: r.Class}
	if trusted && len(r.Address) == 32 && len(r.Network) == 32 {
		_, addressErr := hex.Decode(p.Address[:], []byte(r.Address))
		_, networkErr := hex.Decode(p.Network[:], []byte(r.Network))
		return p, addressErr == nil && networkErr == nil
	}
	p.Address, ok = readChecked(addressLabel, r.Address)
	if ok {
		p.Network, ok = readChecked(networkLabel, r.Network)
	}
	if !ok {
		return p, false
	}
	// The session field holds a session's pseudonym, a login's, or both in this order.
	rest := r.Session
	p.Session, ok = readChecked(sessionLabel, rest[:min(len(rest), checkedDigits)])
	if ok {
		rest = rest[checkedDigits:]
	}
	if rest == "" {
		return p, true
	}
	p.Login, ok = readChecked(loginLabel, rest)
	return p, ok
}

const checkedDigits = 64

// readChecked undoes appendChecked. It reports false if the check bytes are wrong.
func readChecked(label, text string) (event.Pseudonym, bool) {
	if len(text) != checkedDigits {
		return event.Pseudonym{}, false
	}
	var p event.Pseudonym
	var room [checkedDigits]byte
	_, err := hex.Decode(p[:], []byte(text[:checkedDigits/2]))
	if err != nil || string(appendChecked(room[:0], label, p)) != text {
		return event.Pseudonym{}, false
	}
	return p, true
}

// unescapeText undoes appendText.
func unescapeText(s string) string {
	if !strings.Contains(s, `\x`) {
		return s
	}
	b := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if i+3 < len(s) && s[i] == '\\' && s[i+1] == 'x' && isHex.holdsAll(s[i+2:i+4]) {
			b, _ = hex.AppendDecode(b, []byte(s[i+2:i+4]))
			i += 3
		} else {
			b = append(b, s[i])
		}
	}
	return string(b)
}
