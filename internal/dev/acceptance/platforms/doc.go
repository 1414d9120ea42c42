// Package platforms tests the built program on the logs of each repository platform.
package platforms
