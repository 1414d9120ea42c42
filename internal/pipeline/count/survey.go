package count

import (
	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/wire"
)

// survey holds the facts that take a whole month's events to know.
type survey struct {
	sizes map[file]int64 // the largest 200 response
}

// file is a hash of a file's repository, document and name. Unlike those it holds
// no pointers, which halves the cost of looking it up.
type file = xxh3.Uint128

func fileOf(repository, document, name string) file {
	key := wire.AppendString(wire.AppendString(make([]byte, 0, 256), repository), document)
	return xxh3.Hash128(append(key, name...))
}

func newSurvey() *survey { return &survey{sizes: map[file]int64{}} }

func (s *survey) add(reader *Reader, events []event.Event) {
	for i := range events {
		if e := &events[i]; e.Link.Kind == event.Download && e.Status == 200 {
			r := reader.catalog.Resolve(e.Link)
			if f := fileOf(e.Link.Repository, r.ID, r.File); r.Size == 0 && e.Bytes > s.sizes[f] {
				s.sizes[f] = e.Bytes
			}
		}
	}
}
