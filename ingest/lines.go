package ingest

import (
	"net/http"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
)

const (
	earliest = 788918400 // 1995-01-01 00:00 UTC
	maxAhead = 24 * 60 * 60
)

// Reasons for which a line makes no event, besides those of package platform.
const (
	reasonNoRequest = "no request"
	reasonHead      = "HEAD request"
	reasonMethod    = "method other than GET"
	reasonComment   = "comment or header"
	reasonPiece     = "first piece of a split line"
	reasonPrefetch  = "prefetch"
	reasonOtherLog  = "not an access log"
	// ReasonSealed is why a line of a sealed month is ignored, by the key or by the store.
	ReasonSealed  = "sealed month"
	reasonTooLong = "longer than 64 KiB"
	reasonCut     = "cut off by the end of the file"
	reasonEarly   = "time before 1995"
	reasonAhead   = "time over a day ahead"
)

var fieldReasons = func() (reasons [logformat.AgentField + 1]string) {
	for field := range reasons {
		reasons[field] = logformat.Field(field).String() + " field is malformed or cut off" //nolint:gosec // a small index
	}
	reasons[logformat.OtherField] = "a field is missing, malformed or cut off"
	return reasons
}()

// Outcome says what became of a line. The zero value means that it is an event.
type Outcome struct {
	// Reason never quotes the line, and has few values, so it can label a metric.
	Reason string
	// Unreadable is set if the line could not be read, and not if it is ignored.
	Unreadable bool

	nearest *logformat.Format // where no format fits
	field   logformat.Field
	given   bool              // formats were given, so none was detected
	instead *logformat.Format // one that would be detected, where the given ones fail
}

// Lines turns single lines into events. Each goroutine needs its own.
type Lines struct {
	parser     logformat.Parser
	detecting  logformat.Parser // without the given formats
	record     logformat.Record
	format     *logformat.Format // of the record, or nil if the line fits none
	cookies    []string          // by repository
	request    anonymize.Request
	matcher    *platform.Matcher
	records    recordMatcher
	proxies    []logformat.Proxies // by repository
	anonymizer *anonymize.Anonymizer
	now        func() time.Time
	observe    func(*logformat.Record, platform.Match)
	latest     int64 // No line may have a later time.
	seen       observations
	held       heldSpans
	// whole is the last line with its wrapper. It is empty unless there is one and fromFirstRelease is set.
	whole            []byte
	fromFirstRelease bool
	others           heldSpans // of the repositories that are not being read
	sought           int       // lines that lay in those
}

// NewLines returns a reader of single lines. It detects no platform: one that is
// neither set nor remembered is taken as generic.
func NewLines(o Options) (*Lines, error) {
	repositories, err := o.repositories()
	if err != nil {
		return nil, err
	}
	return newLines(o, repositories), nil
}

func newLines(o Options, repositories []platform.Repository) *Lines {
	l := &Lines{
		parser:     o.parser(repositories),
		matcher:    platform.NewMatcher(repositories),
		records:    recordMatcher{repositories: repositories},
		anonymizer: anonymize.New(o.Anonymize),
		now:        o.now,
		observe:    o.Observe,

		fromFirstRelease: o.fromFirstRelease,
	}
	l.held, l.others = o.heldSpans(repositories)
	if l.now == nil {
		l.now = time.Now
	}
	for _, r := range repositories {
		l.proxies = append(l.proxies, o.repository(r.Name).TrustedProxies)
		l.cookies = append(l.cookies, o.repository(r.Name).SessionCookie)
	}
	return l
}

// Event reads one line, with or without its line end. It keeps no reference to it.
func (l *Lines) Event(line []byte) (event.Event, Outcome) {
	return l.eventOfCleanLine(logfile.Clean(line))
}

func (l *Lines) eventOfCleanLine(line []byte) (event.Event, Outcome) {
	if outcome := l.parse(line); outcome.Reason != "" {
		return event.Event{}, outcome
	}
	r := &l.record
	match, status := l.match()
	if match.Link == nil && string(r.Method) != http.MethodGet {
		return event.Event{}, Outcome{Reason: reasonMethod}
	}
	l.seen.noteHost(match)
	if l.observe != nil && (r.Usage == nil || len(r.Target) > 0) {
		l.observe(r, match)
	}
	if match.Link == nil {
		return event.Event{}, Outcome{Reason: string(match.Reason)}
	}
	l.request = anonymize.Request{
		Line: r.Line, Time: r.Time, Link: match.Link, Login: r.Login, Session: r.Cookie(l.cookies[match.Repository]),
		Agent: r.Agent, NoAgent: r.NoAgent, Bytes: r.Bytes, Status: status,
		Redirected: status != r.Status, Implied: match.Implied, Protocol: r.Protocol,
	}
	l.request.Address, l.request.Opaque = r.Client(l.proxies[match.Repository])
	if r.Usage != nil {
		addUsage(&l.request, r.Usage, l.cookies[match.Repository])
	}
	if match.Link.Kind != event.Asset {
		l.request.Referrer = l.matcher.Referrer(match.Repository, r.Referrer)
		_, host, _ := strings.Cut(l.request.Referrer, "://")
		if len(l.request.Opaque) > 0 && strings.EqualFold(host, string(l.request.Opaque)) {
			l.request.Referrer = "" // It names the client's own machine, which must not be stored.
		}
	}
	e, err := l.anonymizer.Event(&l.request)
	if err != nil {
		return event.Event{}, Outcome{Reason: ReasonSealed}
	}
	if match.Link.Kind.OfDocument() {
		l.seen.note(l.format, r, &l.request, l.proxies[match.Repository])
		l.seen.noteAssumedSite(match, r.Referrer)
		if r.Usage == nil {
			l.seen.noteSession(l.cookies[match.Repository], l.request.Session)
		}
	}
	return e, Outcome{}
}

// parse fills l.record, and passes only GET and POST requests of a plausible time.
func (l *Lines) parse(line []byte) Outcome {
	l.format = nil
	if len(line) > logfile.MaxLine {
		return Outcome{Reason: reasonTooLong, Unreadable: true}
	}
	r := &l.record
	format, field := l.parser.Parse(line, r)
	l.whole = l.whole[:0]
	if l.fromFirstRelease && r.Wrapper != "" {
		l.whole = append(l.whole, line...)
	}
	switch field {
	case logformat.None:
		l.format = format
	case logformat.Comment:
		return Outcome{Reason: reasonComment}
	case logformat.Piece:
		return Outcome{Reason: reasonPiece}
	default:
		outcome := Outcome{Reason: fieldReasons[field], Unreadable: true, nearest: format, field: field}
		if len(l.parser.Formats) > 0 {
			outcome.given = true
			other, failed := l.detecting.Parse(line, r)
			if failed == logformat.None {
				outcome.instead = other
			}
		}
		return outcome
	}
	if r.Time > l.latest {
		l.latest = l.now().Unix() + maxAhead
	}
	switch {
	case r.Time < earliest:
		return Outcome{Reason: reasonEarly, Unreadable: true}
	case r.Time > l.latest:
		return Outcome{Reason: reasonAhead, Unreadable: true}
	case r.Prefetch:
		return Outcome{Reason: reasonPrefetch}
	case string(r.Method) == http.MethodGet, string(r.Method) == http.MethodPost:
		return Outcome{}
	case len(r.Method) == 0:
		return Outcome{Reason: reasonNoRequest}
	case string(r.Method) == http.MethodHead:
		return Outcome{Reason: reasonHead}
	}
	return Outcome{Reason: reasonMethod}
}
