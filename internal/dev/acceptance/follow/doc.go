// Package follow tests the built program on logs that grow and are rotated.
package follow
