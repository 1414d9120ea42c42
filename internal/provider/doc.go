// Package provider is the work between a repository and a statistics provider: the
// provider harvests usage feeds, and the repository fetches the counts of all copies.
package provider
