// Package browser tests the pages in Chromium, against the built binary.
package browser
