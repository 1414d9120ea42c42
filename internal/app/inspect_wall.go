package app

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/counting"
)

// wallStretch is how many events are searched for walls together, which bounds the memory.
const wallStretch = 500_000

const wallAdvice = `Challenges count under no standard, and "footfall explain" shows them. They are found best ` +
	`if the catalog has the sizes of the files: run "footfall catalog harvest URL", or import a table with file_size.`

// A wallFinder looks for bot walls as counting does, but without a catalog. The zero value is ready.
type wallFinder struct {
	answers  *counting.Answers
	events   int
	walls    map[string]counting.Wall // the first of each site
	ownPaths bool
}

func (f *wallFinder) add(events []event.Event) {
	if f.answers == nil {
		f.answers = counting.NewAnswers(&catalog.Catalog{})
	}
	f.answers.Add(events)
	f.ownPaths = f.ownPaths || slices.ContainsFunc(events, func(e event.Event) bool { return e.Link.Kind == event.Challenge })
	f.events += len(events)
	if f.events >= wallStretch {
		f.endStretch()
	}
}

func (f *wallFinder) endStretch() {
	if f.answers == nil {
		return
	}
	if f.walls == nil {
		f.walls = map[string]counting.Wall{}
	}
	for _, w := range f.answers.FindWalls() {
		if _, known := f.walls[w.Site]; !known && len(f.walls) < maxRepositories {
			f.walls[w.Site] = w
		}
	}
	f.answers = nil
	f.events = 0
}

func (f *wallFinder) warnings() []string {
	f.endStretch()
	var warnings []string
	for _, site := range slices.Sorted(maps.Keys(f.walls)) {
		w := f.walls[site]
		warnings = append(warnings, fmt.Sprintf("A bot wall stands before %s: it answers requests for documents with a page of about %s bytes. %s",
			printable(site), humanize.Comma((w.Smallest+w.Largest)/2), wallAdvice))
	}
	if len(warnings) == 0 && f.ownPaths {
		return []string{"The log has a bot wall's own paths, but does not show which answers were its challenges. " + wallAdvice}
	}
	return warnings
}
