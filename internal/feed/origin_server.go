package feed

import (
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
)

const serverURN = "urn:x-footfall:server?"

// Server is what a Footfall tells its harvesters about itself in Identify.
type Server struct {
	ID     string // its store's, which outlasts a change of URL
	Zone   *time.Location
	Sealed event.Month // the last sealed month, or 0
	// Forgotten lists the sealed months whose events were taken back, each as "YYYY-MM/REPOSITORY".
	Forgotten []string
}

// URN returns the form that ParseServer reads.
func (s Server) URN() string {
	facts := url.Values{"id": {s.ID}, "zone": {s.Zone.String()}}
	if s.Sealed != 0 {
		facts.Set("sealed", s.Sealed.String())
	}
	facts["forgotten"] = s.Forgotten
	return serverURN + facts.Encode()
}

// ParseServer returns nil for what other software says.
func ParseServer(urn string) *Server {
	query, ok := strings.CutPrefix(urn, serverURN)
	facts, _ := url.ParseQuery(query)
	if !ok || facts.Get("id") == "" {
		return nil
	}
	s := &Server{ID: facts.Get("id"), Zone: time.UTC, Forgotten: facts["forgotten"]}
	if zone, err := time.LoadLocation(facts.Get("zone")); err == nil {
		s.Zone = zone
	}
	s.Sealed, _ = event.ParseMonth(facts.Get("sealed"))
	return s
}

// OpenFrom returns the first second that is not sealed.
func (s Server) OpenFrom() int64 {
	if s.Sealed == 0 {
		return 0
	}
	calendar := event.NewCalendar(s.Zone)
	return calendar.Start((s.Sealed + 1).First())
}

// Forgot reports whether the record with an OAI identifier is of a sealed month that was taken back.
func (s Server) Forgot(identifier string) bool {
	_, rest, _ := strings.Cut(strings.TrimPrefix(identifier, "oai:"), ":")
	id, ok := parseLocalID(rest)
	return ok && slices.Contains(s.Forgotten, id.Month.String()+"/"+id.Repository)
}
