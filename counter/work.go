package counter

import (
	"slices"
	"time"
)

// Work finds double clicks across servers. It takes one network's requests of
// one month for the copies of one work, which Network has judged. Document must
// tell the copies apart. Only what Verdict.ForWork returns is changed.
func (j *Judge) Work(requests []Request) {
	verdicts := make([]Verdict, len(requests))
	for i := range requests {
		verdicts[i] = requests[i].Verdict
	}
	n := &j.network
	n.load(requests, Repository{}, &j.calendar)
	for i := range requests {
		requests[i].Verdict = verdicts[i]
	}
	for _, s := range standards {
		candidates := j.candidates[:0]
		for i := range n.clicks {
			c := &n.clicks[i]
			c.fate = c.Verdict.Fate(s)
			if c.fate == Counted || c.fate == Repeat {
				candidates = append(candidates, c)
			}
		}
		j.candidates = candidates
		s.copies(candidates, s.user.of)
		for _, c := range candidates {
			if c.fate != c.Verdict.Fate(s) {
				c.Verdict |= slots[s.slot].workRepeatBit
			}
		}
		if s.uniques {
			markWorkUniques(&j.tables, candidates)
		}
	}
}

// copyRule is a repeatRule for the copies of a work. It gets the clicks that counted or were repeats.
type copyRule func(clicks []*click, user func(*click) int32)

// lastAcross is lastWithin for copies: a click on another copy within the window drops the earlier one.
func lastAcross(pages, files time.Duration) copyRule {
	return func(clicks []*click, user func(*click) int32) {
		// For each user, next holds the following click, and the first one after that on another copy.
		next := map[uint64][2]*click{}
		for _, c := range slices.Backward(clicks) {
			key := pair(user(c), int32(c.Verdict&downloadBit))
			later := next[key]
			other := later[0]
			if other != nil && other.document == c.document {
				other = later[1]
			}
			if other != nil && other.time-c.time <= other.window(pages, files) {
				c.fate = Repeat
			}
			next[key] = [2]*click{c, other}
		}
	}
}

// firstAcross drops a counted click within the window of the last one that counted for the work.
func firstAcross(window time.Duration) copyRule {
	return func(clicks []*click, user func(*click) int32) {
		counted := map[uint64]*click{}
		for _, c := range clicks {
			key := pair(user(c), int32(c.Verdict&downloadBit))
			switch last := counted[key]; {
			case c.fate != Counted:
			case last != nil && last.document != c.document && c.time-last.time <= seconds(window):
				c.fate = Repeat
			default:
				counted[key] = c
			}
		}
	}
}

// markWorkUniques notes where the unique marks differ if all copies are one document.
func markWorkUniques(t *tables, clicks []*click) {
	asOne := make([]*click, len(clicks))
	for i, c := range clicks {
		one := *c
		one.Request = &Request{}
		one.document = 1
		asOne[i] = &one
	}
	markUniques(t, slices.DeleteFunc(slices.Clone(asOne), isLeftOut))
	for i, c := range clicks {
		c.Verdict = c.Verdict.withWorkUniques(asOne[i].Verdict)
	}
}
