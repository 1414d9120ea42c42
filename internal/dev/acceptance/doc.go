// Package acceptance tests the built binary as its users run it: the commands,
// and the five promises.
package acceptance
