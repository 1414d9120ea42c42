package counter

import (
	"iter"
	"slices"

	"github.com/footfall-stats/footfall/event"
)

// sameFileWithin is the longest window of a double click, in seconds.
const sameFileWithin = 30

// lacksFile reports whether a download came to the tracker without its URL, as EPrints' replays do.
func (c *click) lacksFile() bool {
	return c.download && c.Event.Source == event.FromTracker && c.File == ""
}

// nameFiles takes a download without a file for one of the file that the visitor fetched from
// that document just before or after. Otherwise a double click would count twice if one half was replayed.
func nameFiles(clicks []click) {
	unnamed := map[*click]bool{}
	for i := range clicks {
		if clicks[i].lacksFile() {
			unnamed[&clicks[i]] = true
		}
	}
	for _, order := range [...]iter.Seq2[int, click]{slices.All(clicks), slices.Backward(clicks)} {
		named := map[uint64]*click{}
		for i := range order {
			c := &clicks[i]
			key := pair(c.visitor, c.document)
			if near := named[key]; unnamed[c] && near != nil && max(c.time-near.time, near.time-c.time) <= sameFileWithin {
				c.link = near.link
				delete(unnamed, c)
			}
			if c.download && !unnamed[c] {
				named[key] = c
			}
		}
	}
}
