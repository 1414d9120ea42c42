// Package release holds today's Footfall to what the first release wrote and
// offered. README.md describes the fixtures.
package release
