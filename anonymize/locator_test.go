package anonymize

import (
	"net/netip"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// oneCompany is a Locator that finds every address at the same hosting company.
type oneCompany struct {
	name    string
	edition int
}

func (c *oneCompany) Edition() (int, string) { return c.edition, "" }

func (c *oneCompany) Locate(netip.Addr) (string, event.NetworkKind, string) {
	return "NL", event.HostingNetwork, c.name
}

func TestAKnownVisitorIsLookedUpInANewDatabase(t *testing.T) {
	locator := &oneCompany{}
	a := New(Options{Key: NewKey(), Zone: time.UTC, Locator: locator})
	for edition, name := range []string{"Old Cloud", "New Cloud"} {
		*locator = oneCompany{name, edition}
		e, err := a.Event(request("192.0.2.1", march))
		if err != nil {
			t.Fatal(err)
		}
		if r := e.Requester; r.Country != "NL" || r.NetworkKind != event.HostingNetwork || r.Operator != name {
			t.Errorf("got %+v, want %s", r, name)
		}
	}
}
