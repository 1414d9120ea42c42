package config

import (
	"slices"

	"github.com/footfall-stats/footfall/event"
)

// sourceNames are the words for the kinds of source, by event.Source.
var sourceNames = []string{event.FromLog: "log", event.FromTracker: "tracker", event.FromPlatform: "platform"}

var usualOrder = []event.Source{event.FromLog, event.FromTracker, event.FromPlatform}

// SourceName returns the word by which the setting prefer names a kind of source.
func SourceName(kind event.Source) string { return sourceNames[kind] }

// SourceOrder returns all kinds of source, the preferred one first. The caller must not change it.
func (r Repository) SourceOrder() []event.Source {
	if r.Prefer == nil {
		return usualOrder
	}
	return r.Prefer
}

// sourceOrder reads the setting prefer. The kinds that it leaves out follow in the usual order.
func sourceOrder(into *[]event.Source) value {
	return func(n *node) error {
		var names []string
		if err := texts(&names, oneOf(sourceNames...))(n); err != nil {
			return err
		}
		var order []event.Source
		for _, name := range names {
			kind := event.Source(slices.Index(sourceNames, name))
			if slices.Contains(order, kind) {
				return n.errorf("%q is in the list twice; name each kind of source once", name)
			}
			order = append(order, kind)
		}
		for _, kind := range usualOrder {
			if !slices.Contains(order, kind) {
				order = append(order, kind)
			}
		}
		if !slices.Equal(order, usualOrder) {
			*into = order
		}
		return nil
	}
}
