// Package feed offers a store's events to statistics providers, as ContextObjects
// over OAI-PMH. It also remembers where harvested events came from.
package feed
