// Package counting applies the filter and the counter to a store. It also keeps
// the installed lists of robots, and seals old months.
package counting
