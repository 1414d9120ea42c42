package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/ingest/platform"
)

// maxNamedHosts is how many hosts a warning names.
const maxNamedHosts = 5

func (o *observations) noteHost(match platform.Match) {
	switch {
	case match.OtherHost == "":
	case match.Reason == platform.OtherSite:
		o.ignoredHosts.add(match.OtherHost, 1)
	case match.Link != nil:
		o.takenHosts.add(match.OtherHost, 1)
	}
}

func warnOfIgnoredHosts(e *evidence) string {
	if len(e.ignoredHosts) == 0 {
		return ""
	}
	finding := "The lines of other hosts than that of base_url are ignored"
	if e.requests == 0 {
		finding = "Nothing counts, because no document was requested from the host of base_url. The lines of other hosts are ignored"
	}
	return fmt.Sprintf(`%s: %s. If one is another name of the repository or of its machine, add it to hosts = ["NAME"] `+
		"under [[repository]], and import the logs again or restart.", finding, busiestHosts(e.ignoredHosts))
}

func warnOfTakenHosts(e *evidence) string {
	if len(e.takenHosts) == 0 {
		return ""
	}
	return fmt.Sprintf("The lines of other hosts than that of base_url count, as they did in the first release: %s. "+
		`List the repository's other names in hosts = ["NAME"] under [[repository]], or set hosts = [] if it has none. `+
		"Then import the logs again or restart, which takes the other lines out.", busiestHosts(e.takenHosts))
}

func busiestHosts(lines tally[string]) string {
	busiestFirst := func(a, b string) int { return cmp.Or(cmp.Compare(lines[b], lines[a]), cmp.Compare(a, b)) }
	hosts := slices.SortedFunc(maps.Keys(lines), busiestFirst)
	if len(hosts) > maxNamedHosts {
		return strings.Join(hosts[:maxNamedHosts], ", ") + " and more"
	}
	return strings.Join(hosts, ", ")
}
