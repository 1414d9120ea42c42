// Package invenio holds Footfall's figures to the events of a real InvenioRDM behind a real nginx.
// Its test needs the build tag "invenio" and the servers that "make test-invenio" starts.
package invenio
