package feed

import "cmp"

// Hosts returns for each repository the host in the OAI identifiers that the feed makes for its documents.
func Hosts(o Options) func(repository string) string {
	s := &source{Options: o, domain: domainName(cmp.Or(o.Settings.Feed.Identifier, o.Identifier))}
	return func(repository string) string { return s.siteOf(repository, "").host }
}
