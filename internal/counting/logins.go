package counting

import (
	"slices"

	"github.com/footfall-stats/footfall/event"
)

// untrustedLogin reports whether an event has a login name that the visitor may have made up.
// A server logs whatever name is sent, also where it asks for none.
func (r *Rules) untrustedLogin(e *event.Event) bool {
	return !e.Requester.Login.IsZero() && !r.settings.Repository(e.Link.Repository).TrustLogins
}

// withTrustedLogins returns the events as the filter and the counter must see them:
// without the logins that are not trusted. It leaves its argument as it is.
func (r *Rules) withTrustedLogins(events []event.Event) []event.Event {
	var copied []event.Event
	var last *event.Requester
	for i := range events {
		if !r.untrustedLogin(&events[i]) {
			continue
		}
		if copied == nil {
			copied = slices.Clone(events)
		}
		requester := *events[i].Requester
		requester.Login = event.Pseudonym{}
		if last == nil || *last != requester {
			last = new(requester)
		}
		copied[i].Requester = last
	}
	if copied == nil {
		return events
	}
	return copied
}
