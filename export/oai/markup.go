package oai

import (
	"encoding/xml"
	"io"
	"time"
)

const secondsLayout = "2006-01-02T15:04:05Z"

func datestamp(t time.Time) string { return t.UTC().Format(secondsLayout) }

// markup is a buffer into which XML is written.
type markup []byte

func (x *markup) Write(p []byte) (int, error) {
	*x = append(*x, p...)
	return len(p), nil
}

func (x *markup) raw(s string) { *x = append(*x, s...) }

// text replaces what XML cannot hold with U+FFFD.
func (x *markup) text(s string) {
	_ = xml.EscapeText(x, []byte(s)) // Write never fails
}

func (x *markup) element(name, text string) {
	x.raw("<" + name + ">")
	x.text(text)
	x.raw("</" + name + ">")
}

func (x *markup) attribute(name, value string) {
	x.raw(" " + name + `="`)
	x.text(value)
	x.raw(`"`)
}

// schema ends an open start tag with the location of a namespace's schema.
func (x *markup) schema(namespace, location string) {
	x.attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
	x.attribute("xsi:schemaLocation", namespace+" "+location)
	x.raw(">")
}

// response sends markup piece by piece, so that a page is never held whole.
type response struct {
	markup
	to  io.Writer
	err error
}

// flush sends what was written. After a failure, which means that the
// harvester has gone, it sends nothing more.
func (r *response) flush() {
	if r.err == nil {
		_, r.err = r.to.Write(r.markup)
	}
	r.markup = r.markup[:0]
}
