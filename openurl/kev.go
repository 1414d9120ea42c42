package openurl

import (
	"errors"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/urlpath"
)

// Tracked is a view or download as a platform sends it to a tracker, in the protocol
// of PIRUS and IRUS. It holds a client's address, and must never be stored or sent.
// Its texts are the sender's bytes, and need not be UTF-8.
type Tracked struct {
	Time     time.Time  // url_tim
	Kind     event.Kind // rft_dat: View or Download
	Client   string     // req_id, without "urn:ip:"
	Agent    string     // req_dat
	Document string     // rft.artnum: the document's OAI identifier
	URL      string     // svc_dat; may be empty
	Referrer string     // rfr_dat; may be empty
	Site     string     // rfr_id: the repository's host; may be empty
}

// These texts may label a metric, so they never quote the message.
var (
	errTrackedTime     = errors.New("url_tim is missing or no time")
	errTrackedKind     = errors.New("rft_dat is neither Investigation nor Request")
	errTrackedClient   = errors.New("req_id is missing")
	errTrackedDocument = errors.New("rft.artnum is missing")
)

// ReadTracked reads a ContextObject in key/value form, which is a URL's query.
// An error names the key at fault, and never quotes a value.
func ReadTracked(query string) (Tracked, error) {
	var t Tracked
	var stamp, kind string
	fields := map[string]*string{
		"url_tim": &stamp, "rft_dat": &kind, "req_id": &t.Client, "req_dat": &t.Agent,
		"rft.artnum": &t.Document, "svc_dat": &t.URL, "rfr_dat": &t.Referrer, "rfr_id": &t.Site,
	}
	// A sender whose address was pasted with a question mark at its end adds a second one.
	for pair := range strings.SplitSeq(strings.TrimLeft(query, "?"), "&") {
		key, value, _ := strings.Cut(pair, "=")
		if field := fields[unescapeValue(key)]; field != nil && *field == "" {
			*field = strings.TrimSpace(unescapeValue(value))
		}
	}
	for strings.HasPrefix(t.Client, "urn:ip:") { // EPrints adds one to the one that its older records have.
		t.Client = strings.TrimPrefix(t.Client, "urn:ip:")
	}
	t.Time = trackedTime(stamp)
	switch strings.ToLower(kind) {
	case "investigation":
		t.Kind = event.View
	case "request", "": // Older senders tell only of downloads.
		t.Kind = event.Download
	}
	switch {
	case t.Time.IsZero():
		return Tracked{}, errTrackedTime
	case t.Kind == 0:
		return Tracked{}, errTrackedKind
	case t.Client == "":
		return Tracked{}, errTrackedClient
	case t.Document == "":
		return Tracked{}, errTrackedDocument
	}
	return t, nil
}

// trackedTime takes a time without a zone as UTC. It returns the zero value for what is no time.
func trackedTime(stamp string) time.Time {
	const dateLength = len(time.DateOnly)
	if len(stamp) <= dateLength {
		return time.Time{}
	}
	// A plus sign that the sender did not encode has arrived as a space.
	stamp = stamp[:dateLength] + "T" + strings.ReplaceAll(stamp[dateLength+1:], " ", "+")
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05"} {
		if t, err := time.Parse(layout, stamp); err == nil {
			return t.UTC()
		}
	}
	return time.Time{}
}

// unescapeValue differs from url.QueryUnescape in keeping a stray percent sign, which is no reason to lose an event.
func unescapeValue(s string) string {
	s = strings.ReplaceAll(s, "+", " ")
	if !strings.Contains(s, "%") {
		return s
	}
	return string(urlpath.Unescape(s))
}
