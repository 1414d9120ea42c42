// Package receiver records the requests for the tracking pixel that the server gets
// itself. It reads each as a log line, so the rules of the logs apply.
package receiver
