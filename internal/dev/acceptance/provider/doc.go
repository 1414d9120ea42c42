// Package provider tests the harvesting of usage feeds, with the built binary at both ends.
package provider
