package logformat

import (
	"bytes"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// dspaceSolr is DSpace's statistics core, as CSV or JSON.
var dspaceSolr = &recordKind{
	format: &Format{Name: "dspace-solr"},
	columns: columnsNamed(map[column]string{
		rowColumn: "uid", timeColumn: "time", actionColumn: "statistics_type", typeColumn: "type", objectColumn: "id",
		ownerColumn: "owningItem", bundleColumn: "bundleName", clientColumn: "ip", agentColumn: "userAgent",
		referrerColumn: "referrer", countryColumn: "countryCode", loginColumn: "epersonid",
	}),
	read: readDSpace,
}

// The types of DSpace's objects that belong to documents.
const (
	dspaceBitstream = "0"
	dspaceItem      = "2"
)

func readDSpace(_ *Parser, c *cells, r *Record) Field {
	var ok bool
	r.Time, ok = cellTime(c.text[timeColumn], time.UTC)
	if !ok {
		return TimeField
	}
	// Data from before DSpace 3 has only views, and does not say so.
	action := c.text[actionColumn]
	isView := len(action) == 0 || bytes.EqualFold(action, []byte("view"))
	if failed := c.fillRequester(r); failed != None && isView {
		return failed
	}
	if isView && !nameDSpaceObject(c, r) {
		return RequestField
	}
	id := c.text[rowColumn]
	if uuid := r.cellUUID(id); uuid != nil {
		id = uuid
	}
	r.identify(id, fractionOf(c.text[timeColumn]))
	return None
}

// nameDSpaceObject names an item or a file by the keys that DSpace's URLs hold, so that the
// catalog traces both alike. It reports false if the record does not say what was viewed.
func nameDSpaceObject(c *cells, r *Record) bool {
	u := r.Usage
	objectType := cellNumber(c.text[typeColumn])
	if string(objectType) != dspaceItem && string(objectType) != dspaceBitstream {
		return objectType != nil
	}
	id := dspaceID(r, c.text[objectColumn])
	if id == nil {
		return false
	}
	if string(objectType) == dspaceItem {
		u.Kind = event.View
		u.Document = r.join([]byte(event.Unresolved+"item:"), id)
		u.Path = r.join([]byte("/items/"), id)
		return true
	}
	bundles := c.text[bundleColumn]
	owner := dspaceID(r, c.text[ownerColumn])
	isLogo := len(bundles) == 0 && owner == nil && c.has[ownerColumn]
	if isLogo || len(bundles) > 0 && !hasOriginal(bundles) {
		u.Derived = true
		return true
	}
	u.Kind = event.Download
	u.NoBundle = len(bundles) == 0
	u.File = r.join([]byte("bitstream:"), id)
	u.Path = r.join([]byte("/bitstreams/"), id, []byte("/download"))
	if owner == nil {
		u.Document = r.join([]byte(event.Unresolved), u.File)
	} else {
		u.Document = r.join([]byte(event.Unresolved+"item:"), owner)
	}
	return true
}

// dspaceID returns a UUID or a number, and of several the first. The upgrade to
// DSpace 6 marks the number of an object that no longer exists as unmigrated.
func dspaceID(r *Record, cell []byte) []byte {
	first, others := cut(cell, ',')
	if uuid := r.cellUUID(first); uuid != nil {
		return uuid
	}
	second, _ := cut(others, ',')
	// A file in two bundles has its item twice, as in 123,123. Otherwise a comma may mark thousands.
	if whole := cellNumber(cell); whole != nil && !bytes.Equal(first, second) {
		return whole
	}
	return cellNumber(bytes.TrimSuffix(first, []byte("-unmigrated")))
}

func hasOriginal(bundles []byte) bool {
	for name := range bytes.SplitSeq(bundles, []byte(",")) {
		if bytes.EqualFold(bytes.TrimSpace(name), []byte("ORIGINAL")) {
			return true
		}
	}
	return false
}
