package pages

import "github.com/footfall-stats/footfall/filter"

// ruleStatement fills a rule's text with its thresholds.
func (v *request) ruleStatement(rule filter.Rule) statement {
	var figures []any
	for _, n := range rule.Thresholds() {
		figures = append(figures, v.lang.Number(int64(n)))
	}
	return v.statement("rule."+rule.String(), figures...)
}
