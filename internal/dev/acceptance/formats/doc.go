// Package formats tests the built program on logs as servers write them and people save them.
package formats
