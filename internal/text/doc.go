// Package text decodes text as it was saved, and escapes it for where it is shown.
package text
