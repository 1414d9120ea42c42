// Package ingest turns log files into pseudonymous events, and accounts for every
// line. Files reads them once, and Follow as they grow.
package ingest
