package filter

import (
	"slices"
	"testing"
)

// Verdicts hold the numbers and settings the names, so this table may only grow.
func TestRulesKeepTheirNumbersNamesAndThresholds(t *testing.T) {
	for rule, name := range map[Rule]string{
		0: "", 1: "empty-agent", 2: "crawlerdetect", 3: "internal-address", 4: "administrative-address",
		5: "counter-robots", 6: "counter-ai", 7: "blocked-agent", 8: "blocked-network", 9: "contact-address",
		10: "automated-agent", 11: "impossible-agent", 12: "unknown-agent",
		32: "robots-txt", 33: "walker", 34: "same-file", 35: "network-walk", 36: "swarm", 37: "changing-agent",
	} {
		if rule.String() != name {
			t.Errorf("rule %d is %q, want %q", uint8(rule), rule, name)
		}
	}
	for rule, want := range map[Rule][]int{
		Walker:        {30, 200, 40, 1500},
		SameFile:      {12, 4, 20, 19, 30, 200},
		NetworkWalk:   {30, 120},
		Swarm:         {10, 50, 30, 5},
		ChangingAgent: {3, 15, 120},
	} {
		if got := rule.Thresholds(); !slices.Equal(got, want) {
			t.Errorf("%s has the thresholds %v, want %v", rule, got, want)
		}
	}
}

func TestEachRowIsWhole(t *testing.T) {
	numbers, names := map[Rule]bool{NotRobot: true}, map[string]bool{"": true}
	for _, d := range definitions {
		if numbers[d.rule] || names[d.name] || d.description == "" {
			t.Errorf("rule %d needs a number and a name of its own, and a description", uint8(d.rule))
		}
		numbers[d.rule] = true
		names[d.name] = true
		if marks := d.markRequests != nil || d.markClicks != nil; marks == d.rule.Listed() {
			t.Errorf("%s: the rules by behaviour, and only they, have a hook that marks", d.name)
		}
	}
}
