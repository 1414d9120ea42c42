package oaiclient

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/xmltree"
)

const checkURL = "give the base URL of OAI-PMH, which answers ?verb=Identify: " +
	"/server/oai/request or /oai/request in DSpace, /cgi/oai2 in EPrints, /oai in most others"

// The reasons to refuse what is no response.
var (
	ErrHTML   = errors.New("this is an HTML page, not OAI-PMH")
	ErrNotOAI = errors.New("this is not OAI-PMH")
)

// The protocol's errors that a harvester acts on.
const (
	BadArgument             = "badArgument"
	BadResumptionToken      = "badResumptionToken"
	CannotDisseminateFormat = "cannotDisseminateFormat"
	NoRecordsMatch          = "noRecordsMatch"
	NoSetHierarchy          = "noSetHierarchy"
)

// ProtocolError is a response's error element.
type ProtocolError struct{ Code, Text string }

func (e *ProtocolError) Error() string {
	return fmt.Sprintf("the server answers with the OAI-PMH error %.40q: %.200q", e.Code, e.Text)
}

// Code returns the code of the ProtocolError in err, or "".
func Code(err error) string {
	if e, ok := errors.AsType[*ProtocolError](err); ok {
		return e.Code
	}
	return ""
}

// Record is one record of a list.
type Record struct {
	Identifier, Datestamp string
	Sets                  []string
	Deleted               bool
	// Metadata is the element around the format's root, or nil.
	Metadata *xmltree.Element
	// Provenance is the record's outermost originDescription, or nil.
	Provenance *xmltree.Element
	// Err is set, and nothing else, for a record that is too large to hold.
	Err error
}

// Format is a metadata format on offer.
type Format struct{ Prefix, Namespace string }

// Set is a set on offer.
type Set struct{ Spec, Name string }

// Identity is what a server says of itself.
type Identity struct {
	Name string
	// Seconds is set if it takes times, and not only days, in "from".
	Seconds bool
	// Domain is the one in its identifiers, and About the identifier in its last
	// description in Dublin Core. Either may be empty.
	Domain, About string
}

// Response is all of a response but its records.
type Response struct {
	Date     time.Time // zero if it cannot be read
	BaseURL  string
	Verb     string // the name of the element that holds the answer
	Token    string
	Left     int64 // the items from this page's first to the list's end, as the server reckons; 0 if it does not say
	Identity Identity
	Formats  []Format
	Sets     []Set
}

// readResponse reads the first response. What comes before it, such as PHP's
// warnings, is passed over.
func readResponse(in io.Reader, each func(Record) error) (Response, error) {
	var response Response
	r := xmltree.NewReader(in)
	for empty := true; ; empty = false {
		e, err := r.Next()
		switch {
		case errors.Is(err, io.EOF) && empty:
			return response, fmt.Errorf("%w: %w", ErrNotOAI, xmltree.ErrNoXML)
		case errors.Is(err, io.EOF), errors.Is(err, xmltree.ErrTruncated) && !empty:
			return response, ErrNotOAI
		case err != nil:
			return response, err
		case strings.EqualFold(e.Name, "html"):
			return response, ErrHTML
		case e.Name == "OAI-PMH":
			_, err = response.read(r, each)
			if err == nil && response.Verb == "" {
				err = fmt.Errorf("%w: the response holds neither an answer nor an error", ErrNotOAI)
			}
			return response, err
		}
	}
}

// read goes through the element that r has just started, and returns the one
// behind it, or nil at the end of the input.
func (p *Response) read(r *xmltree.Reader, each func(Record) error) (next *xmltree.Element, err error) {
	var refused error
	for depth := r.Depth(); ; {
		e, err := r.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, refused
		case err != nil:
			return nil, err
		case r.Depth() <= depth:
			return e, refused
		}
		switch e.Name {
		case "ListRecords", "GetRecord", "ListIdentifiers", "ListSets", "ListMetadataFormats":
			p.Verb = e.Name
			continue
		}
		whole, err := r.Subtree()
		switch {
		case e.Name == "record" && errors.Is(err, xmltree.ErrLargeElement):
			err = each(Record{Err: err})
		case err != nil:
		case e.Name == "record":
			err = eachRecord(whole, each)
		case e.Name == "error" && refused == nil:
			refused = &ProtocolError{whole.Attr("code"), whole.Text}
		default:
			p.setFrom(whole)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (p *Response) setFrom(e *xmltree.Element) {
	switch e.Name {
	case "responseDate":
		p.Date = parseDate(e.Text)
	case "request":
		p.BaseURL = e.Text
	case "resumptionToken":
		size, _ := strconv.ParseInt(e.Attr("completeListSize"), 10, 64)
		cursor, _ := strconv.ParseInt(e.Attr("cursor"), 10, 64)
		p.Token = e.Text
		p.Left = max(0, size-max(0, cursor))
	case "Identify":
		p.Verb = e.Name
		p.Identity = Identity{Name: e.ChildText("repositoryName"), Seconds: strings.Contains(e.ChildText("granularity"), "T")}
		p.Identity.Domain = e.Find("oai-identifier").ChildText("repositoryIdentifier")
		for _, identifier := range e.All("description", "dc", "identifier") {
			p.Identity.About = identifier.Text
		}
	case "metadataFormat":
		p.Formats = append(p.Formats, Format{e.ChildText("metadataPrefix"), e.ChildText("metadataNamespace")})
	case "set":
		p.Sets = append(p.Sets, Set{e.ChildText("setSpec"), e.ChildText("setName")})
	}
}

func parseDate(text string) time.Time {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return t.UTC()
	}
	// The zone is unknown, and a day early is early enough in any.
	if t, err := time.Parse(time.DateOnly, text[:min(len(text), len(time.DateOnly))]); err == nil {
		return t.AddDate(0, 0, -1)
	}
	return time.Time{}
}

func eachRecord(e *xmltree.Element, each func(Record) error) error {
	if e.Child("record") != nil || e.Child("resumptionToken") != nil {
		return fmt.Errorf("the record %.100q has no end tag, so that the rest of the list cannot be trusted", e.ChildText("header", "identifier"))
	}
	header := e.Child("header")
	record := Record{
		Identifier: header.ChildText("identifier"), Datestamp: header.ChildText("datestamp"),
		Deleted: header.Attr("status") == "deleted", Metadata: e.Child("metadata"),
	}
	if origins := e.All("about", "provenance", "originDescription"); len(origins) > 0 {
		record.Provenance = origins[0]
	}
	for _, set := range header.All("setSpec") {
		record.Sets = append(record.Sets, set.Text)
	}
	return each(record)
}

// ReadSaved reads what people save of a harvest: responses, records without
// their envelope, or bare metadata, one or several in a row. It passes on each
// response after its records.
func ReadSaved(in io.Reader, each func(Record) error, done func(Response) error) error {
	r := xmltree.NewReader(in)
	e, err := r.Next()
	if errors.Is(err, io.EOF) {
		return xmltree.ErrNoXML
	}
	for err == nil && e != nil {
		switch e.Name {
		case "html", "HTML":
			return ErrHTML
		case "OAI-PMH", "ListRecords", "GetRecord", "ListSets", "records":
			var response Response
			e, err = response.read(r, each)
			if err == nil || Code(err) == NoRecordsMatch {
				err = done(response)
			}
		default:
			e, err = r.Subtree()
			if err == nil {
				err = eachBare(e, each)
			}
			if err == nil {
				e, err = r.Next()
				if errors.Is(err, io.EOF) {
					return nil
				}
			}
		}
	}
	return err
}

func eachBare(root *xmltree.Element, each func(Record) error) error {
	around := &xmltree.Element{Name: "metadata", Children: []*xmltree.Element{root}}
	records := around.FindAll("record")
	if len(records) == 0 || records[0].Child("header") == nil && records[0].Child("metadata") == nil {
		if root.Name == around.Name {
			around = root
		}
		return each(Record{Metadata: around})
	}
	for _, record := range records {
		if err := eachRecord(record, each); err != nil {
			return err
		}
	}
	return nil
}
