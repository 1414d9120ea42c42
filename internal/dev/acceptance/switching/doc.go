// Package switching tests what a site brings along: sources that overlap, and earlier figures.
package switching
