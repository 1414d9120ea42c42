// Package stats answers the queries of pages, badges, the API and the commands, so
// that they all agree. A Source names only what the public may see.
// Answers are shared, so callers must not change them.
package stats
