// Package backup writes a store into one archive, and fills a store from one.
package backup
