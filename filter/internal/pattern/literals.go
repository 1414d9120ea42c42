package pattern

import (
	"regexp/syntax"
	"slices"
)

func parse(expression string) (*syntax.Regexp, error) {
	return syntax.Parse(expression, syntax.Perl|syntax.FoldCase)
}

// maxSpellings bounds the strings that one expression is spelled out to.
const maxSpellings = 256

// spellings returns, folded, every string that re can match, or nil if they are
// many. It takes anchors and word boundaries for granted.
func spellings(re *syntax.Regexp) (all []string) {
	switch re.Op {
	case syntax.OpLiteral:
		return []string{fold(string(re.Rune))}
	case syntax.OpEmptyMatch, syntax.OpBeginText, syntax.OpEndText, syntax.OpWordBoundary:
		return []string{""}
	case syntax.OpCharClass:
		for span := range slices.Chunk(re.Rune, 2) {
			if len(all)+int(span[1]-span[0]) > 8 {
				return nil
			}
			for r := span[0]; r <= span[1]; r++ {
				all = append(all, fold(string(r)))
			}
		}
		slices.Sort(all)
		return slices.Compact(all)
	case syntax.OpQuest:
		all = []string{""}
		fallthrough
	case syntax.OpCapture, syntax.OpAlternate:
		for _, sub := range re.Sub {
			some := spellings(sub)
			if some == nil || len(all) > maxSpellings {
				return nil
			}
			all = append(all, some...)
		}
	case syntax.OpConcat:
		all = []string{""}
		for _, sub := range re.Sub {
			all = joined(all, spellings(sub))
		}
	default:
	}
	return all
}

// joined returns each head followed by each tail, or nil if they are many.
func joined(heads, tails []string) (all []string) {
	if len(heads)*len(tails) > maxSpellings {
		return nil
	}
	for _, head := range heads {
		for _, tail := range tails {
			all = append(all, head+tail)
		}
	}
	return all
}

// required returns folded strings of which every match of re holds one. At worst
// that is the empty string.
func required(re *syntax.Regexp) []string {
	if all := spellings(re); all != nil {
		return all
	}
	best := []string{""}
	switch re.Op {
	case syntax.OpCapture, syntax.OpPlus, syntax.OpAlternate:
		best = nil
		for _, sub := range re.Sub {
			best = append(best, required(sub)...)
		}
	case syntax.OpConcat:
		run := best
		for _, sub := range re.Sub {
			candidate := joined(run, spellings(sub))
			run = candidate
			if run == nil {
				candidate = required(sub)
				run = []string{""}
			}
			if shortest(candidate) > shortest(best) {
				best = candidate
			}
		}
	default:
	}
	return best
}

func shortest(literals []string) int {
	return len(slices.MinFunc(literals, func(a, b string) int { return len(a) - len(b) }))
}

// beginnings returns folded strings with one of which every match of re begins.
func beginnings(re *syntax.Regexp) []string {
	if all := spellings(re); all != nil {
		return all
	}
	run := []string{""}
	if re.Op == syntax.OpConcat {
		for _, sub := range re.Sub {
			longer := joined(run, spellings(sub))
			if longer == nil {
				break
			}
			run = longer
		}
	}
	return run
}

// looksAround reports whether a match of re depends on the text around it.
func looksAround(re *syntax.Regexp) bool {
	switch re.Op {
	case syntax.OpBeginLine, syntax.OpEndLine, syntax.OpBeginText, syntax.OpEndText, syntax.OpWordBoundary, syntax.OpNoWordBoundary:
		return true
	default:
		return slices.ContainsFunc(re.Sub, looksAround)
	}
}

// isLiteral reports whether re is one string, in any case.
func isLiteral(re *syntax.Regexp) bool {
	return re.Op == syntax.OpLiteral && re.Flags&syntax.FoldCase != 0
}
