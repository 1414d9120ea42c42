package counter

import "time"

// repeatRule finds the clicks that do not count.
type repeatRule struct {
	name         string
	pages, files time.Duration // the windows
	// apply sets their fate. It gets the clicks with an accepted status that are
	// not robots', in order of time.
	apply func(clicks []*click, user func(*click) int32)
}

// missingShare is the part of a file that IFABC does without: one in so many bytes.
const missingShare = 20

// wholeMonth is longer than any month; no window reaches over a month's edge.
const wholeMonth = 32 * 24 * time.Hour

// lastWithin is COUNTER's double-click rule: the same link again within the
// window drops the earlier click, so a chain leaves only its last.
func lastWithin(pages, files time.Duration) repeatRule {
	return repeatRule{"last", pages, files, func(clicks []*click, user func(*click) int32) {
		if len(clicks) < 2 {
			return
		}
		previous := make(map[uint64]*click, mapSize(clicks))
		for _, c := range clicks {
			key := pair(user(c), c.link)
			if earlier := previous[key]; earlier != nil && c.time-earlier.time <= c.window(pages, files) {
				earlier.fate = Repeat
			}
			previous[key] = c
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
	return repeatRule{name, window, window, func(clicks []*click, user func(*click) int32) {
		if len(clicks) < 2 {
			return
		}
		counted := make(map[uint64]int64, mapSize(clicks))
		for _, c := range clicks {
			key := pair(user(c), c.subject())
			if at, ok := counted[key]; ok && c.time-at <= seconds(window) {
				c.fate = Repeat
			} else {
				counted[key] = c.time
			}
		}
	}}
}

// oncePerVisit is IFABC's rule. A visit ends with a pause as long as gap. A
// download counts when the bytes of one file in the visit reach 95% of its size.
func oncePerVisit(gap time.Duration) repeatRule {
	type visit struct {
		number int32
		last   int64
	}
	return repeatRule{"visit", gap, gap, func(clicks []*click, user func(*click) int32) {
		visits := map[int32]visit{}
		counted := make(map[uint64]bool, mapSize(clicks))
		sent := map[uint64]int64{}
		for i, c := range clicks {
			v, ok := visits[user(c)]
			if !ok || c.time-v.last >= seconds(gap) {
				v.number = int32(i)
			}
			v.last = c.time
			visits[user(c)] = v

			key := pair(v.number, c.subject())
			switch status := c.Event.Status; {
			case !c.download && status == 206, c.download && status == 304:
				c.fate = WrongStatus
			case counted[key]:
				c.fate = Repeat
			case !c.download:
				counted[key] = true
			default:
				file := pair(v.number, c.link)
				if total := sent[file] + c.Event.Bytes; c.Size > 0 && total >= c.Size-c.Size/missingShare {
					counted[key] = true
				} else {
					sent[file] = total
					c.fate = Incomplete
				}
			}
		}
	}}
}

// mapSize is the size that a rule's map starts with.
func mapSize(clicks []*click) int { return min(len(clicks), 1<<16) }

func seconds(d time.Duration) int64 { return int64(d / time.Second) }

// markUniques marks the first counted click, and the first counted download, of
// each document in each user session: a logged session's day, else a visitor's
// clock hour.
func markUniques(clicks []*click) {
	type session struct{ user, slice, document int32 }
	seen := make(map[session]Verdict, mapSize(clicks))
	for _, c := range clicks {
		key := session{c.visitor, c.hour, c.document}
		if c.session != 0 {
			key = session{c.session, c.hour / 24, c.document}
		}
		marks := investigationBit
		if c.download {
			marks |= requestBit
		}
		before := seen[key]
		c.Verdict |= marks &^ before
		seen[key] = before | marks
	}
}
