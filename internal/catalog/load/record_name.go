package load

import (
	"cmp"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

func fullName(family, given string) string {
	if family == "" || given == "" {
		return family + given
	}
	return family + ", " + given
}

// identify takes a name's identifier if it is an ORCID iD or a DAI. The scheme
// must say so, since an ISNI has the same form and check digit as an ORCID iD.
func identify(a *catalog.Author, scheme, authority, id string) {
	scheme = strings.ToLower(scheme + " " + id)
	switch {
	case strings.Contains(scheme, "orcid"):
		a.ORCID = cmp.Or(a.ORCID, parseORCID(id))
	case strings.Contains(scheme, "dai"):
		if !strings.HasPrefix(authority, "info:eu-repo/dai/") {
			authority = ""
		}
		a.DAI = cmp.Or(a.DAI, parseDAI(authority, id))
	}
}
