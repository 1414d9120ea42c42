package openurl

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

const (
	infoNamespace      = "http://dini.de/namespace/oas-info"
	requesterNamespace = "http://dini.de/namespace/oas-requesterinfo"
	serviceNamespace   = "info:ofi/fmt:xml:xsd:sch_svc"
)

// The labels under which pseudonyms get their check bytes. Harvesters rely on
// them; they never change.
const (
	addressLabel = "footfall address"
	networkLabel = "footfall network"
	sessionLabel = "footfall session"
	loginLabel   = "footfall login"
)

// AppendOAS appends a context-objects element in OA-Statistik's profile. The
// schema demands at least one usage.
func AppendOAS(b []byte, s Service, usages []Usage) []byte {
	origin := appendURI(nil, s.Origin)
	service := appendURI(nil, s.URL)
	end := appendEntity(appendEntity(nil, "resolver", s.URL), "referrer", s.Sender)
	b = append(b, openRoot+">"...)
	for i := range usages {
		u := &usages[i]
		b = appendStart(b, u.Event)
		b = appendAdministration(b, service, u)
		b = appendSubject(b, origin, u)
		b = appendRequesterInfo(b, u.Event.Requester, u.Class)
		b = appendServiceType(b, u.Event.Link.Kind)
		b = append(b, end...)
		b = append(b, "</context-object>"...)
	}
	return append(b, "\n</context-objects>"...)
}

func appendAdministration(b, service []byte, u *Usage) []byte {
	status := u.Event.Status
	if status > 999 {
		status = 0
	}
	b = append(b, `<administration><oa-statistics xmlns="`+infoNamespace+`"><status_code>`...)
	b = append(b, '0'+byte(status/100), '0'+byte(status/10%10), '0'+byte(status%10))
	b = append(b, "</status_code><size>"...)
	b = strconv.AppendInt(b, max(u.Event.Bytes, 0), 10)
	b = append(b, "</size><document_size>"...)
	b = strconv.AppendInt(b, max(u.Size, 0), 10)
	b = append(b, "</document_size><format>"...)
	b = append(b, mediaType(u)...)
	b = append(b, "</format><service>"...)
	b = append(b, service...)
	return append(b, "</service></oa-statistics></administration>"...)
}

// mediaType returns a type that the schema takes: no parameters, and for "+"
// a ":", which no real type holds, so that a reader can put it back.
func mediaType(u *Usage) string {
	link := u.Event.Link
	name, _, _ := strings.Cut(cmp.Or(u.MediaType, link.MediaType), ";")
	name = strings.TrimSpace(name)
	major, minor, _ := strings.Cut(name, "/")
	switch {
	case inMediaType.holdsAll(major) && inMediaType.holdsAll(minor):
		return strings.ReplaceAll(name, "+", ":")
	case link.Kind == event.View:
		return "text/html"
	case link.Kind == event.RobotsTxt:
		return "text/plain"
	}
	return "application/octet-stream"
}

func appendRequesterInfo(b []byte, r *event.Requester, class event.Class) []byte {
	b = append(b, `<requester><metadata-by-val><format>`+requesterNamespace+`</format><metadata>`+
		`<requesterinfo xmlns="`+requesterNamespace+`"><hashed-ip>`...)
	b = appendChecked(b, addressLabel, r.Address)
	b = append(b, "</hashed-ip><hashed-c>"...)
	b = appendChecked(b, networkLabel, r.Network)
	b = append(b, "</hashed-c>"...)
	if name := class.String(); name != "" {
		b = append(b, "<classification>"...)
		b = append(b, name...)
		b = append(b, "</classification>"...)
	}
	if !r.Session.IsZero() || !r.Login.IsZero() {
		b = append(b, "<hashed-session>"...)
		if !r.Session.IsZero() {
			b = appendChecked(b, sessionLabel, r.Session)
		}
		if !r.Login.IsZero() {
			b = appendChecked(b, loginLabel, r.Login)
		}
		b = append(b, "</hashed-session>"...)
	}
	if !r.NoAgent {
		b = append(b, "<user-agent>"...)
		b = appendText(b, r.Agent)
		b = append(b, "</user-agent>"...)
	}
	return append(b, "</requesterinfo></metadata></metadata-by-val></requester>"...)
}

// appendChecked writes the 64 hex digits that the profile expects: the
// pseudonym, then the first half of SHA-256 over the label and the pseudonym.
// By these a reader tells a pseudonym from a foreign hash, and a login from a session.
func appendChecked(b []byte, label string, p event.Pseudonym) []byte {
	var room [64]byte
	sum := sha256.Sum256(append(append(room[:0], label...), p[:]...))
	return hex.AppendEncode(hex.AppendEncode(b, p[:]), sum[:len(p)])
}

func appendServiceType(b []byte, kind event.Kind) []byte {
	const yes = ` xmlns="` + serviceNamespace + `">yes</`
	b = append(b, "<service-type><metadata-by-val><format>"+serviceNamespace+"</format><metadata>"...)
	switch kind {
	case event.Download:
		b = append(b, "<fulltext"+yes+"fulltext>"...)
	case event.View:
		b = append(b, "<abstract"+yes+"abstract>"...)
	default:
		b = append(b, "<any"+yes+"any>"...)
	}
	return append(b, "</metadata></metadata-by-val></service-type>"...)
}
