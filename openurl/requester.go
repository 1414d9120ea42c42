package openurl

import (
	"encoding/hex"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// Requester is who asked, in the sender's words: hashed in some way, or in clear.
type Requester struct {
	Address, Network, Session, Host string
	Agent                           string
	NoAgent                         bool
	Country                         string
	Class                           event.Class
}

func (r *Requester) read(e *xmltree.Element) {
	r.NoAgent = true
	for _, id := range e.All("identifier") {
		text := id.Text
		for _, scheme := range [...]string{"data:,", "urn:ip:"} {
			text = strings.TrimPrefix(text, scheme)
		}
		if r.Address == "" {
			r.Address = text
		} else if r.Network == "" {
			r.Network = text
		}
	}
	for _, metadata := range e.All("metadata-by-val", "metadata") {
		r.readMetadata(metadata)
	}
}

func (r *Requester) readMetadata(e *xmltree.Element) {
	for _, field := range e.Children {
		switch field.Name {
		case "requesterinfo":
			r.readMetadata(field)
		case "hashed-ip":
			r.Address = field.Text
		case "hashed-c":
			r.Network = field.Text
		case "hashed-session":
			r.Session = field.Text
		case "hostname":
			r.Host = field.Text
		case "user-agent":
			r.Agent = field.Text
			r.NoAgent = false
		case "spatial":
			if len(field.Text) == 2 && isLetter.holdsAll(field.Text) {
				r.Country = strings.ToUpper(field.Text)
			}
		case "classification":
			for class := event.Institutional; class > event.Unclassed; class-- {
				if strings.Contains(field.Text, class.String()) && (r.Class == event.Unclassed || class < r.Class) {
					r.Class = class
				}
			}
		}
	}
}

// Pseudonymous returns the requester as the Footfall that sent it holds it. It
// reports false unless the pseudonyms carry their check bytes. The profile ctxo has
// none, so there the caller says by trusted whether it knows the sender for a Footfall.
func (r *Requester) Pseudonymous(trusted bool) (p event.Requester, ok bool) {
	p = event.Requester{Agent: unescapeText(r.Agent), NoAgent: r.NoAgent, Country: r.Country, Class: r.Class}
	if trusted && len(r.Address) == 32 && len(r.Network) == 32 {
		_, addressErr := hex.Decode(p.Address[:], []byte(r.Address))
		_, networkErr := hex.Decode(p.Network[:], []byte(r.Network))
		return p, addressErr == nil && networkErr == nil
	}
	p.Address, ok = readChecked(addressLabel, r.Address)
	if ok {
		p.Network, ok = readChecked(networkLabel, r.Network)
	}
	if !ok {
		return p, false
	}
	// The session field holds a session's pseudonym, a login's, or both in this order.
	rest := r.Session
	p.Session, ok = readChecked(sessionLabel, rest[:min(len(rest), checkedDigits)])
	if ok {
		rest = rest[checkedDigits:]
	}
	if rest == "" {
		return p, true
	}
	p.Login, ok = readChecked(loginLabel, rest)
	return p, ok
}

const checkedDigits = 64

// readChecked undoes appendChecked. It reports false if the check bytes are wrong.
func readChecked(label, text string) (event.Pseudonym, bool) {
	if len(text) != checkedDigits {
		return event.Pseudonym{}, false
	}
	var p event.Pseudonym
	var room [checkedDigits]byte
	_, err := hex.Decode(p[:], []byte(text[:checkedDigits/2]))
	if err != nil || string(appendChecked(room[:0], label, p)) != text {
		return event.Pseudonym{}, false
	}
	return p, true
}

// unescapeText undoes appendText.
func unescapeText(s string) string {
	if !strings.Contains(s, `\x`) {
		return s
	}
	b := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if i+3 < len(s) && s[i] == '\\' && s[i+1] == 'x' && isHex.holdsAll(s[i+2:i+4]) {
			b, _ = hex.AppendDecode(b, []byte(s[i+2:i+4]))
			i += 3
		} else {
			b = append(b, s[i])
		}
	}
	return string(b)
}
