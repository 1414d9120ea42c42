package stats

import "github.com/footfall-stats/footfall/filter"

// ruleWords says in a few words what each of filter.Rules is.
var ruleWords = func() map[filter.Rule]string {
	words := map[filter.Rule]string{}
	for _, rule := range filter.Rules() {
		words[rule] = rule.Description()
	}
	return words
}()
