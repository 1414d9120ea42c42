// Package api tests the API, the badges and the pixel through the built binary.
package api
