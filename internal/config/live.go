package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// liveKeys are the keys, and the tables of keys, that take effect without a restart.
// withLiveKeys must copy each of them.
var liveKeys = []string{"retention", "max_silence", "hide_referrers", "arrival", "robots", "addresses", "repository.stock", "repository.trust_logins", "repository.prefer", "source.deletions"}

func isLive(key string) bool {
	return slices.ContainsFunc(liveKeys, func(live string) bool { return strings.HasPrefix(key+".", live+".") })
}

// withLiveKeys returns these settings with the values of the live keys taken from next.
func (s *Settings) withLiveKeys(next *Settings) *Settings {
	merged := *s
	merged.Retention = next.Retention
	merged.MaxSilence = next.MaxSilence
	merged.HideReferrers = next.HideReferrers
	merged.Arrivals = next.Arrivals
	merged.Robots = next.Robots
	merged.RobotLists = next.RobotLists
	merged.Addresses = next.Addresses

	// Counting takes stock, pixel, trust_logins and prefer from the file for every repository. Otherwise this
	// process and a command that has just read the file would undo each other's counts.
	merged.Repositories = slices.Clone(s.Repositories)
	for i := range merged.Repositories {
		r := &merged.Repositories[i]
		r.Stock = next.Repository(r.Name).Stock
		r.Pixel = next.Repository(r.Name).Pixel
		r.TrustLogins = next.Repository(r.Name).TrustLogins
		r.Prefer = next.Repository(r.Name).Prefer
	}
	for _, r := range next.Repositories {
		known := slices.ContainsFunc(s.Repositories, func(old Repository) bool { return old.Name == r.Name })
		if !known && (r.Stock != 0 || r.Pixel || r.TrustLogins || r.Prefer != nil) {
			merged.Repositories = append(merged.Repositories, Repository{Name: r.Name, Stock: r.Stock, Pixel: r.Pixel, TrustLogins: r.TrustLogins, Prefer: r.Prefer})
		}
	}

	// A source that the file no longer names is harvested until the restart, but deletes nothing.
	merged.Sources = slices.Clone(s.Sources)
	for i := range merged.Sources {
		source := &merged.Sources[i]
		source.Deletions = DeletionsNever
		for _, named := range next.Sources {
			if named.SameFeed(source.URL) {
				source.Deletions = named.Deletions
			}
		}
	}
	return &merged
}

// changedKeys returns the dotted names of the keys whose values differ, in order.
func changedKeys(a, b *Settings) []string {
	var changed []string
	for key, value := range a.values {
		if b.values[key] != value {
			changed = append(changed, key)
		}
	}
	for key := range b.values {
		if _, known := a.values[key]; !known {
			changed = append(changed, key)
		}
	}
	slices.Sort(changed)
	return changed
}

// collectValues notes under each dotted key all that the file gives for it. The place
// holds the positions in lists, so a value that moves to another table differs.
func (n *node) collectValues(place string, values map[string]string) {
	if n.kind != unstable.Table && len(n.children) == 0 {
		values[n.name()] += fmt.Sprintf("%s=%q\n", place, n.text)
	}
	for i, child := range n.children {
		if n.kind == unstable.Array {
			child.collectValues(fmt.Sprint(place, " ", i), values)
		} else {
			child.collectValues(place, values)
		}
	}
}
