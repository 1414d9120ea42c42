package provider

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export/oai"
	"github.com/footfall-stats/footfall/internal/feed"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/redact"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/xmltree"
	"github.com/footfall-stats/footfall/openurl"
)

// The reasons for which an event or a record is passed over, beside those of openurl.
const (
	otherService = "neither view, download nor robots.txt"
	sealedMonth  = "sealed month"
	oddTime      = "time before 1995 or over a day ahead"
	noDocument   = "no document in the referent"
	noIdentifier = "no identifier in the record's header"
)

const (
	// uniqueLength is that of an identifier which names an event in the whole feed.
	// A shorter one may count within its record.
	uniqueLength = 16
	maxAncestors = 10
	maxURI       = 1000
)

var earliest = time.Date(1995, 1, 1, 0, 0, 0, 0, time.UTC).Unix()

// record is a harvested record in pseudonyms. One without events may be deleted or emptied.
type record struct {
	key feed.RecordKey
	oai.Origin
	fault               string // why the whole record is passed over
	events              []event.Event
	documents           []*document
	ignored, unreadable []string // a reason for each further event
}

func (r *record) objects() int { return len(r.events) + len(r.ignored) + len(r.unreadable) }

// reader turns a source's records into events. Nothing that it returns holds personal data.
type reader struct {
	*run
	anonymizer *anonymize.Anonymizer
	redacting  redact.Events
	links      links
	seen       map[event.ID]uint64 // how often each content came in the record at hand
	identity   []byte
	calendar   event.Calendar
	last       struct {
		month     event.Month
		sent      openurl.Requester
		requester *event.Requester
	}
}

func newReader(r *run, options anonymize.Options, names *names) *reader {
	return &reader{run: r, calendar: event.NewCalendar(r.Zone), anonymizer: anonymize.New(options), links: links{names: names}, seen: map[event.ID]uint64{}}
}

// record turns a harvested record into events. Faults of the record are noted in the
// result; an error means that the harvest cannot go on.
func (r *reader) record(ctx context.Context, source oaiclient.Record) (*record, error) {
	switch {
	case source.Err != nil:
		return &record{fault: source.Err.Error()}, nil //nolint:nilerr // a bad record is counted, and the list goes on
	case source.Identifier == "":
		return &record{fault: noIdentifier}, nil
	}
	local := source.Identifier
	set := ""
	now := time.Now()
	if r.server != nil {
		local = strings.TrimPrefix(local, "oai:"+r.state.Domain+":") // a setting can change the domain
		set, _ = url.PathUnescape(strings.ReplaceAll(append(source.Sets, "")[0], "~", "%"))
	}
	read := &record{key: feed.RecordKeyOf(r.state.Source, local), Origin: oai.Origin{
		BaseURL: openurl.URI(r.client.String()), Identifier: uri(source.Identifier),
		Datestamp: parseDate(source.Datestamp, now), Harvested: now, Earlier: ancestors(source.Provenance, maxAncestors),
	}}
	if source.Deleted {
		return read, nil
	}
	objects, err := openurl.Read(source.Metadata)
	if err != nil {
		read.fault = err.Error()
	}
	clear(r.seen)
	read.events = make([]event.Event, 0, len(objects))
	for i := range objects {
		switch o := &objects[i]; {
		case o.Err != nil:
			read.unreadable = append(read.unreadable, o.Err.Error())
		case o.Time < earliest || o.Time > now.Unix()+24*60*60:
			read.unreadable = append(read.unreadable, oddTime)
		case o.Kind == 0:
			read.ignored = append(read.ignored, otherService)
		default:
			if err := r.add(ctx, read, local, strings.Clone(set), o); errors.Is(err, anonymize.ErrSealed) {
				read.ignored = append(read.ignored, sealedMonth)
			} else if err != nil {
				return nil, err
			}
		}
	}
	return read, nil
}

func (r *reader) add(ctx context.Context, to *record, local, set string, o *openurl.Object) (err error) {
	reported := anonymize.Reported(o.Requester)
	e := event.Event{Time: o.Time, Bytes: o.Bytes, Status: o.Status, Redirected: o.Redirected, Implied: o.Implied}
	e.Requester, err = r.requester(o)
	if err != nil {
		return err
	}
	clean := func(text string) string {
		text, _ = r.anonymizer.Cleaned(o.Time, text, &reported) // the requester's month is open
		return text
	}
	target, err := r.links.find(ctx, set, o, clean)
	if err != nil {
		return err
	}
	e.Link = target.link
	if e.Link.Kind.OfDocument() && e.Link.Document == "" {
		to.unreadable = append(to.unreadable, noDocument)
		return nil
	}
	e.Referrer = target.home.referrer(o.Referrer)
	if e.Referrer != "" && r.server == nil {
		if host := o.Requester.Host; clean(e.Referrer) != e.Referrer || host != "" && strings.HasSuffix(e.Referrer, "//"+host) && host != target.home.host {
			e.Referrer = ""
		}
	}
	e.ID, err = r.idOf(local, e.Link.Repository, o)
	if err != nil {
		return err
	}
	r.redacting.Clean(&e)
	to.events = append(to.events, e)
	if target.document != nil {
		to.documents = append(to.documents, target.document)
	}
	return nil
}

// requester remembers its last answer, since a visitor's events often come in a row.
func (r *reader) requester(o *openurl.Object) (requester *event.Requester, err error) {
	month := r.calendar.Month(o.Time)
	if r.last.requester != nil && r.last.month == month && r.last.sent == o.Requester {
		return r.last.requester, nil
	}
	reported := anonymize.Reported(o.Requester)
	if p, ok := o.Requester.Pseudonymous(r.server != nil); ok {
		p.Agent, err = r.anonymizer.Cleaned(o.Time, p.Agent, &reported)
		requester = &p
	} else {
		requester, err = r.anonymizer.Reported(o.Time, &reported)
	}
	if err == nil {
		r.last.requester = requester
		r.last.month = month
		r.last.sent = o.Requester
	}
	return requester, err
}

// idOf makes an event's ID from the fields that stay the same when a source revises the
// event. Events that agree in all of them are told apart by their record and their number in it.
func (r *reader) idOf(record, repository string, o *openurl.Object) (event.ID, error) {
	b := binary.AppendVarint(store.AppendString(r.identity[:0], o.Identifier), o.Time)
	unique := len(o.Identifier) >= uniqueLength
	if !unique {
		b = store.AppendString(b, record)
	}
	if !unique || r.server == nil {
		b = store.AppendString(store.AppendString(append(b, byte(o.Kind)), o.URL), o.Requester.Address)
	}
	id, err := r.anonymizer.ReportedID(o.Time, repository, b)
	r.identity = b
	if unique {
		return id, err
	}
	r.seen[id]++
	if r.seen[id] > 1 {
		id, err = r.anonymizer.ReportedID(o.Time, repository, binary.AppendUvarint(b, r.seen[id]))
	}
	return id, err
}

func uri(text string) string { return openurl.URI(text[:min(len(text), maxURI)]) }

// ancestors reads the chain of servers that a record has passed, up to most of them.
func ancestors(e *xmltree.Element, most int) *oai.Origin {
	base, err := oaiclient.New(e.ChildText("baseURL"))
	if err != nil || most == 0 {
		return nil
	}
	return &oai.Origin{
		BaseURL: uri(base.String()), Identifier: uri(e.ChildText("identifier")),
		Datestamp: parseDate(e.ChildText("datestamp"), time.Now()), Harvested: parseDate(e.Attr("harvestDate"), time.Now()),
		Earlier: ancestors(e.Child("originDescription"), most-1),
	}
}

func parseDate(text string, otherwise time.Time) time.Time {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t, _ = time.Parse(time.DateOnly, text[:min(len(text), len(time.DateOnly))])
	}
	if t.Unix() < 0 || t.UTC().Year() > 9999 {
		t = time.Time{}
	}
	return cmp.Or(t, otherwise)
}
