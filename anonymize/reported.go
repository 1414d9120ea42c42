package anonymize

import (
	"encoding/hex"
	"net/netip"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// Reported is a requester as another server's feed describes it. Its fields may
// be in clear, or hashed in a way that anyone can undo, so it must never be stored.
type Reported struct {
	Address, Network, Session, Host string
	Agent                           string
	NoAgent                         bool
	Country                         string
	Class                           event.Class
}

// ReportedID returns the ID of a harvested event, from bytes that tell it from
// all others of its repository. The only error is ErrSealed.
func (a *Anonymizer) ReportedID(time int64, repository string, identity []byte) (event.ID, error) {
	if err := a.useMonthOf(time); err != nil {
		return event.ID{}, err
	}
	return a.hasher.sum(forReport, repository, identity), nil
}

// Reported pseudonymizes a requester under the month of a time. A clear address
// gets the pseudonyms that it would get from a log. The only error is ErrSealed.
func (a *Anonymizer) Reported(time int64, r *Reported) (*event.Requester, error) {
	if err := a.useMonthOf(time); err != nil {
		return nil, err
	}
	request := Request{Address: clearAddress(r.Address), Session: []byte(r.Session), NoAgent: r.NoAgent}
	if !request.Address.IsValid() {
		request.Opaque = []byte(r.Address)
		if r.Address == "" {
			request.Opaque = []byte(r.Host + " " + r.Session)
		}
	}
	if r.Agent != "-" {
		request.Agent = []byte(a.withoutNames(r.Agent, r))
	}
	requester := *a.requester(&request).requester
	if network := clearAddress(r.Network); !request.Address.IsValid() && network.IsValid() {
		requester.Network = a.hasher.network(network)
	} else if !request.Address.IsValid() && r.Network != "" {
		requester.Network = a.hasher.sum(forNetwork, strings.ToLower(r.Network), nil)
	}
	requester.Class = stricter(requester.Class, r.Class)
	if r.Country != "" {
		requester.Country = r.Country
	}
	return &requester, nil
}

// Cleaned replaces the addresses in a text, and the requester's host name, by short
// pseudonyms. The result does not share the text's memory. The only error is ErrSealed.
func (a *Anonymizer) Cleaned(time int64, text string, r *Reported) (string, error) {
	if err := a.useMonthOf(time); err != nil {
		return "", err
	}
	text = a.hasher.withoutAddresses(asText(strings.Clone(text)), isAddressOf(clearAddress(r.Address)))
	return a.withoutNames(text, r), nil
}

// withoutNames replaces the requester's host name in a text by a short pseudonym. A name
// of only two labels stays, because it is an organization's and no machine's.
func (a *Anonymizer) withoutNames(text string, r *Reported) string {
	for _, name := range [...]string{r.Address, r.Host} {
		if strings.Count(name, ".") < 2 || clearAddress(name).IsValid() {
			continue
		}
		for at := 0; at+len(name) <= len(text); at++ {
			if strings.EqualFold(text[at:at+len(name)], name) {
				sum := a.hasher.sum(forText, strings.ToLower(name), nil)
				pseudonym := "host-" + hex.EncodeToString(sum[:4])
				text = text[:at] + pseudonym + text[at+len(name):]
				at += len(pseudonym) - 1
			}
		}
	}
	return text
}

// clearAddress reads an address, also with a port or a prefix length, or the
// first three numbers of one.
func clearAddress(text string) netip.Addr {
	if !strings.ContainsAny(text, ".:") {
		return netip.Addr{}
	}
	text, _, _ = strings.Cut(text, "/")
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return withPort.Addr().Unmap().WithZone("")
	}
	if strings.Count(text, ".") == 2 {
		text += ".0"
	}
	address, _ := netip.ParseAddr(strings.Trim(text, "[]"))
	return address.Unmap().WithZone("")
}
