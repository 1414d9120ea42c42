package counter

import "time"

// repeatRule finds the clicks that do not count.
type repeatRule struct {
	name         string
	pages, files time.Duration // the windows
	// apply sets their fate. It gets the clicks with an accepted status that are
	// not robots', in order of time.
	apply func(t *tables, clicks []*click, user func(*click) int32)
}

// missingShare is the part of a file that IFABC does without: one in so many bytes.
const missingShare = 20

// wholeMonth is longer than any month; no window reaches over a month's edge.
const wholeMonth = 32 * 24 * time.Hour

// lastWithin is COUNTER's double-click rule: the same link again within the
// window drops the earlier click, so a chain leaves only its last.
func lastWithin(pages, files time.Duration) repeatRule {
	return repeatRule{"last", pages, files, func(t *tables, clicks []*click, user func(*click) int32) {
		if len(clicks) < 2 {
			return
		}
		t.clicks.reset(len(clicks))
		for _, c := range clicks {
			previous := t.clicks.at(pair(user(c), c.link))
			if earlier := *previous; earlier != nil && c.time-earlier.time <= c.window(pages, files) {
				earlier.fate = Repeat
			}
			*previous = c
		}
	}}
}

func (c *click) window(pages, files time.Duration) int64 {
	if c.download && !c.HTML {
		return seconds(files)
	}
	return seconds(pages)
}

// firstWithin drops a click within the window of the last counted one of that document.
func firstWithin(window time.Duration) repeatRule {
	name := "first"
	if window == wholeMonth {
		name = "month"
	}
	return repeatRule{name, window, window, func(t *tables, clicks []*click, user func(*click) int32) {
		if len(clicks) < 2 {
			return
		}
		t.clicks.reset(len(clicks))
		for _, c := range clicks {
			counted := t.clicks.at(pair(user(c), c.subject()))
			if earlier := *counted; earlier != nil && c.time-earlier.time <= seconds(window) {
				c.fate = Repeat
			} else {
				*counted = c
			}
		}
	}}
}

// A visit is a user's clicks until a long pause.
type visit struct {
	number int32 // from 1
	last   int64
}

// oncePerVisit is IFABC's rule. A visit ends with a pause as long as gap. A
// download counts when the bytes of one file in the visit reach 95% of its size.
func oncePerVisit(gap time.Duration) repeatRule {
	return repeatRule{"visit", gap, gap, func(t *tables, clicks []*click, user func(*click) int32) {
		t.visits.reset(len(clicks))
		t.clicks.reset(len(clicks))
		t.numbers.reset(len(clicks))
		for i, c := range clicks {
			v := t.visits.at(pair(user(c), 1))
			if v.number == 0 || c.time-v.last >= seconds(gap) {
				v.number = int32(i + 1)
			}
			v.last = c.time

			counted := t.clicks.at(pair(v.number, c.subject()))
			switch status := c.Event.Status; {
			case !c.download && status == 206, c.download && status == 304:
				c.fate = WrongStatus
			case *counted != nil:
				c.fate = Repeat
			case !c.download:
				*counted = c
			default:
				sent := t.numbers.at(pair(v.number, c.link))
				*sent += c.Event.Bytes
				if c.Size > 0 && *sent >= c.Size-c.Size/missingShare {
					*counted = c
				} else {
					c.fate = Incomplete
				}
			}
		}
	}}
}

func seconds(d time.Duration) int64 { return int64(d / time.Second) }

// markUniques marks the first counted click, and the first counted download, of
// each document in each user session: a logged session's day, else a visitor's
// clock hour.
func markUniques(t *tables, clicks []*click) {
	t.numbers.reset(len(clicks))
	t.marks.reset(len(clicks))
	for i, c := range clicks {
		key := pair(c.visitor, c.hour)
		if c.session != 0 {
			key = pair(c.session, c.hour/24)
		}
		session := t.numbers.at(key)
		if *session == 0 {
			*session = int64(i + 1)
		}
		marks := investigationBit
		if c.download {
			marks |= requestBit
		}
		seen := t.marks.at(pair(int32(*session), c.document))
		c.Verdict |= marks &^ *seen
		*seen |= marks
	}
}
