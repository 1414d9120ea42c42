// Package stats answers the queries of pages, badges, the API and the commands, so
// that they all agree. Answers are shared, so callers must not change them.
package stats
