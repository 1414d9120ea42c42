// Package tracker tests the built binary with stand-ins for the platforms' senders.
package tracker
