// Package reports tests the COUNTER reports and their API with the built binary.
package reports
