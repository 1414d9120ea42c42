// Package records tests the built program on the platforms' own usage records.
package records
