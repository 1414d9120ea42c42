package count

import "github.com/footfall-stats/footfall/event"

// survey holds the facts that take a whole month's events to know.
type survey struct {
	sizes map[file]int64 // the largest 200 response
}

type file struct{ repository, document, name string }

func newSurvey() *survey { return &survey{sizes: map[file]int64{}} }

func (s *survey) add(reader *Reader, events []event.Event) {
	for i := range events {
		if e := &events[i]; e.Link.Kind == event.Download && e.Status == 200 {
			r := reader.catalog.Resolve(e.Link)
			if f := (file{e.Link.Repository, r.ID, r.File}); r.Size == 0 && e.Bytes > s.sizes[f] {
				s.sizes[f] = e.Bytes
			}
		}
	}
}
