package count

import (
	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
)

// Reading is what the rules say of one event, whatever else happened.
type Reading struct {
	Document, File string // empty unless the event is a request for a document
	HTML           bool
	Class          event.Class
	Listed         filter.Rule
}

// label is the store.Judged.Label of a reading. It is 0 for the commonest one.
func (r Reading) label() uint32 {
	label := uint32(r.Class) << 1
	if r.Listed.Listed() {
		label |= 1
	}
	return label
}

// Reader reads one month's events. Each goroutine needs its own.
type Reader struct {
	rules      *Rules
	classifier anonymize.Classifier
	requester  *event.Requester // the last one, with its class and rule
	class      event.Class
	listed     filter.Rule
}

// Reader returns a reader for a month.
func (r *Rules) Reader(month event.Month) (Reader, error) {
	classifier, err := r.classifier(month)
	return Reader{rules: r, classifier: classifier}, err
}

// Read applies the lists to an event.
func (r *Reader) Read(e *event.Event) Reading {
	if e.Requester != r.requester {
		r.requester, r.class = e.Requester, r.classifier.Class(e.Requester)
		r.listed = r.rules.lists.Requester(e.Requester, r.class)
	}
	reading := Reading{Class: r.class, Listed: r.listed}
	if link := e.Link; link.Kind.OfDocument() {
		reading.Document, reading.File = r.resolve(link)
		reading.HTML = link.MediaType == "text/html" || link.MediaType == "application/xhtml+xml"
	}
	return reading
}

// resolve names the document and file of a link.
func (r *Reader) resolve(link *event.Link) (document, file string) {
	if link.Kind != event.Download {
		return link.Document, ""
	}
	return link.Document, link.File
}
