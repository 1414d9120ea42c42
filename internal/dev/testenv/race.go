//go:build race

package testenv

// race makes tests that run under the race detector run a binary that does too.
const race = true
