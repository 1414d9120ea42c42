// Package load fills the catalog: from a repository's OAI-PMH, from DSpace's REST
// API, and from files of saved records or CSV.
package load
