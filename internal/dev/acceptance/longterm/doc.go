// Package longterm tests sealing, retention, backup and restore with the built binary.
package longterm
