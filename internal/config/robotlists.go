package config

import (
	"net/netip"

	"github.com/footfall-stats/footfall/anonymize"
)

// RobotLists are the operator's own lists. Agents are patterns, matched without regard to case.
type RobotLists struct {
	BlockAgents, AllowAgents     []string
	BlockNetworks, AllowNetworks []netip.Prefix
}

// networks reads ranges that must be found among stored pseudonyms.
func networks(into *[]netip.Prefix) value {
	return func(n *node) error {
		if err := texts(into, parsePrefix)(n); err != nil {
			return err
		}
		if err := anonymize.CheckRanges(*into); err != nil {
			return n.errorf("%w", err)
		}
		return nil
	}
}
