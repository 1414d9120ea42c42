// Package robots tests the lists of robots and recounting with the built binary.
package robots
