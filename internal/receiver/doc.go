// Package receiver records the requests that are sent to the server itself. It reads
// a request for the tracking pixel as a log line, so the rules of the logs apply.
// A message to the tracker tells of one view or download on a repository's own site.
package receiver
