package counting

import (
	"fmt"
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
)

// Sample checks events for sense without a store, as far as that is possible: it knows
// the listed robots, but neither behaviour nor a catalog.
type Sample struct {
	rules *Rules
	usage map[string]*Usage
}

// NewSample returns an empty sample.
func (r *Rules) NewSample() *Sample { return &Sample{rules: r, usage: map[string]*Usage{}} }

// Add notes an event under a repository's name.
func (s *Sample) Add(repository string, e *event.Event) {
	if e.Link.Kind != event.View && e.Link.Kind != event.Download {
		return
	}
	if s.rules.lists.Requester(e.Requester, e.Requester.Class) == filter.NotRobot {
		usageOf(s.usage, repository).Add(e, e.Link.Document, false)
	}
}

// Warnings says what makes no sense in the events. It leaves unresolved requests to the
// caller, since a catalog may yet trace them.
func (s *Sample) Warnings() []string {
	var warnings []string
	for _, name := range slices.Sorted(maps.Keys(s.usage)) {
		subject := Subject{Usage: *s.usage[name], Settings: s.rules.settings.Repository(name)}
		subject.Unresolved = 0
		subject.Unreferred = hours{} // The rules by behaviour may yet remove them.
		for _, doubt := range subject.Doubts() {
			warnings = append(warnings, fmt.Sprintf("In %s, %s", name, doubt.Text))
		}
	}
	return warnings
}
