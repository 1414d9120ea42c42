package config

// robotKeys returns the keys of [robots].
func (s *Settings) robotKeys() table {
	return table{
		"block_agents":   texts(&s.RobotLists.BlockAgents, parseBlockedAgent),
		"allow_agents":   texts(&s.RobotLists.AllowAgents, parseAllowedAgent),
		"block_networks": networks(&s.RobotLists.BlockNetworks),
		"allow_networks": networks(&s.RobotLists.AllowNetworks),
		"behaviour":      boolean(&s.Robots.Behaviour),
		"robots_txt":     s.Robots.ruleSwitch("robots-txt"),
		"walker":         s.Robots.ruleSwitch("walker"),
		"same_file":      s.Robots.ruleSwitch("same-file"),
		"network_walk":   s.Robots.ruleSwitch("network-walk"),
		"swarm":          s.Robots.ruleSwitch("swarm"),
		"changing_agent": s.Robots.ruleSwitch("changing-agent"),
	}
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
