// Package tail finds what is new in log files that grow, are rotated and are
// compressed, and remembers how far each has been read.
package tail
