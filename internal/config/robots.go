package config

import (
	"strings"

	"github.com/footfall-stats/footfall/filter"
)

// robotKeys returns the keys of [robots], with a switch for each rule by behaviour.
func (s *Settings) robotKeys() table {
	keys := table{
		"block_agents":   texts(&s.RobotLists.BlockAgents, parseBlockedAgent),
		"allow_agents":   texts(&s.RobotLists.AllowAgents, parseAllowedAgent),
		"block_networks": networks(&s.RobotLists.BlockNetworks),
		"allow_networks": networks(&s.RobotLists.AllowNetworks),
		"behaviour":      boolean(&s.Robots.Behaviour),
	}
	for _, rule := range filter.Rules() {
		if !rule.Listed() {
			keys[strings.ReplaceAll(rule.String(), "-", "_")] = s.Robots.ruleSwitch(rule.String())
		}
	}
	return keys
}

func (r *Robots) ruleSwitch(rule string) value {
	return func(n *node) error {
		var on bool
		if err := boolean(&on)(n); err != nil || on {
			return err
		}
		if r.Off == nil {
			r.Off = map[string]bool{}
		}
		r.Off[rule] = true
		return nil
	}
}
