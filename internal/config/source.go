package config

import (
	"strings"
	"time"
)

// What a source's deleted records mean.
const (
	DeletionsRecent = "recent" // a correction if the record was recent, else expiry
	DeletionsAlways = "always" // always a correction
	DeletionsNever  = "never"  // always expiry
)

// Source is a usage feed that a provider harvests.
type Source struct {
	Name   string // of its repository here; empty: as the feed suggests
	URL    string // may hold a token
	Format string // empty: the best on offer
	// Interval is the time between harvests, and Timeout the longest that one may
	// take. Each is 0 unless set, and negative for none.
	Interval, Timeout time.Duration
	Deletions         string // empty: DeletionsRecent
}

func (s *Settings) sourceKeys() tables {
	return func() (table, value) {
		var source Source
		keys := table{
			"name":      text(&source.Name, parseRepositoryName),
			"url":       text(&source.URL, parseOAIURL),
			"format":    text(&source.Format, oneOf("oas", "ctxo")),
			"interval":  text(&source.Interval, parseSilence),
			"timeout":   text(&source.Timeout, parseSilence),
			"deletions": text(&source.Deletions, oneOf(DeletionsRecent, DeletionsAlways, DeletionsNever)),
		}
		return keys, func(n *node) error {
			if source.URL == "" {
				return n.errorf(`the source has no URL; add one such as url = "https://feed:TOKEN@stats.example.org/oai"`)
			}
			for _, other := range s.Sources {
				if source.Name != "" && strings.EqualFold(other.Name, source.Name) {
					return n.child("name").errorf("an earlier source is also called %q; give each a name of its own", other.Name)
				}
				if other.SameFeed(source.URL) {
					return n.child("url").errorf("an earlier source has this URL; remove one of them")
				}
			}
			s.Sources = append(s.Sources, source)
			return nil
		}
	}
}
