// Package app is one running Footfall: it opens the store, and holds the steps of
// the commands and the jobs of serve. Only cmd/footfall imports it.
package app
