package openurl

import (
	"encoding/hex"

	"github.com/footfall-stats/footfall/event"
)

const (
	openTerms  = "<metadata-by-val><format>http://dublincore.org/documents/2008/01/14/dcmi-terms/</format><metadata>"
	closeTerms = "</metadata></metadata-by-val>"
)

// AppendCTXO appends a context-objects element in the profile of Knowledge
// Exchange. The profile has no place for a status or an agent, so the caller
// passes only successful views and downloads by readers, and at least one.
func AppendCTXO(b []byte, s Service, usages []Usage) []byte {
	origin := appendURI(nil, s.Origin)
	end := appendEntity(nil, "resolver", s.URL)
	b = append(b, openRoot+` xmlns:dcterms="http://purl.org/dc/terms/">`...)
	for i := range usages {
		u := &usages[i]
		b = appendStart(b, u.Event)
		b = appendSubject(b, origin, u)
		b = appendRequester(b, u.Event.Requester)
		b = append(b, "<service-type>"+openTerms+"<dcterms:type>info:eu-repo/semantics/"...)
		if u.Event.Link.Kind == event.Download {
			b = append(b, "objectFile"...)
		} else {
			b = append(b, "descriptiveMetadata"...)
		}
		b = append(b, "</dcterms:type>"+closeTerms+"</service-type>"...)
		b = append(b, end...)
		b = append(b, "</context-object>"...)
	}
	return append(b, "\n</context-objects>"...)
}

func appendRequester(b []byte, r *event.Requester) []byte {
	b = append(b, "<requester><identifier>data:,"...)
	b = hex.AppendEncode(b, r.Address[:])
	b = append(b, "</identifier><identifier>data:,"...)
	b = hex.AppendEncode(b, r.Network[:])
	b = append(b, "</identifier>"...)
	if len(r.Country) == 2 && isLetter.holdsAll(r.Country) {
		const lowerCaseBit = 'a' - 'A'
		b = append(b, openTerms+"<dcterms:spatial>"...)
		b = append(b, r.Country[0]|lowerCaseBit, r.Country[1]|lowerCaseBit)
		b = append(b, "</dcterms:spatial>"+closeTerms...)
	}
	return append(b, "</requester>"...)
}
