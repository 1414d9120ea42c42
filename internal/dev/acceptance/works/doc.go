// Package works tests works and the counts handed back, with the built binary.
package works
