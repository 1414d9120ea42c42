// Package catalog tests the catalog's commands on the built binary.
package catalog
