// Package geoip tests the country and network databases with the built binary.
package geoip
