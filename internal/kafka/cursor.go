package kafka

// A cursor is the progress in one partition.
type cursor struct {
	partition int
	next      int64
	kept      int64 // the first message that must stay, or -1
	end       int64 // -1 until the first fetch
}

func newCursor(partition int, committed int64) *cursor {
	return &cursor{partition: partition, next: max(committed, 0), kept: -1, end: -1}
}

func offsetsOf(cursors []*cursor) map[int]int64 {
	offsets := map[int]int64{}
	for _, c := range cursors {
		offsets[c.partition] = c.next
		if c.kept >= 0 {
			offsets[c.partition] = c.kept
		}
	}
	return offsets
}

// unfinished returns the cursors that are not known to be at their end.
func unfinished(cursors []*cursor) []*cursor {
	var found []*cursor
	for _, c := range cursors {
		if c.end < 0 || c.next < c.end {
			found = append(found, c)
		}
	}
	return found
}

func lagOf(cursors []*cursor) (messages int64) {
	for _, c := range cursors {
		messages += max(c.end-c.next, 0)
	}
	return messages
}
