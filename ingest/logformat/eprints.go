package logformat

import (
	"bytes"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// eprintsAccess is EPrints' table access.
var eprintsAccess = &recordKind{
	format: &Format{Name: "eprints-access"},
	columns: columnsNamed(map[column]string{
		rowColumn: "accessid", timeColumn: "datestamp", yearColumn: "datestamp_year", monthColumn: "datestamp_month", dayColumn: "datestamp_day",
		hourColumn: "datestamp_hour", minuteColumn: "datestamp_minute", secondColumn: "datestamp_second",
		actionColumn: "service_type_id", objectColumn: "referent_id", fileColumn: "referent_docid",
		clientColumn: "requester_id", agentColumn: "requester_user_agent", countryColumn: "requester_country", referrerColumn: "referring_entity_id",
	}),
	read: readEPrints,
}

func readEPrints(_ *Parser, c *cells, r *Record) Field {
	var ok bool
	r.Time, ok = eprintsTime(c)
	if !ok {
		return TimeField
	}
	if failed := c.fillRequester(r); failed != None {
		return failed
	}
	// EPrints 2 and 3.0 wrote the eprint as info:oai:REPOSITORY:7, and the file as #31.
	referent := c.text[objectColumn]
	eprint := cellNumber(referent[bytes.LastIndexByte(referent, ':')+1:])
	file := cellNumber(bytes.TrimPrefix(c.text[fileColumn], []byte("#")))
	service := bytes.TrimPrefix(c.text[actionColumn], []byte("?"))
	if eprint == nil || !bytes.Contains(service, []byte("=")) {
		return RequestField
	}
	// A spreadsheet may have rounded the number, as to 1.2E+07, and then it no longer tells rows apart.
	id := cellNumber(c.text[rowColumn])
	if id == nil && c.has[rowColumn] {
		return OtherField
	}
	u := r.Usage
	u.Document = eprint
	u.Path = r.join([]byte("/id/eprint/"), eprint, []byte("/"))
	switch {
	case bytes.EqualFold(service, []byte("abstract=yes")):
		u.Kind = event.View
	case bytes.EqualFold(service, []byte("fulltext=yes")):
		u.Kind = event.Download
		u.File = r.join([]byte("document:"), file)
		if file != nil {
			u.Path = r.join([]byte("/id/document/"), file)
		}
	}
	r.identify(id)
	return None
}

// eprintsTime reads one column or six. EPrints keeps its times in UTC.
func eprintsTime(c *cells) (unix int64, ok bool) {
	if len(c.text[timeColumn]) > 0 {
		return cellTime(c.text[timeColumn], time.UTC)
	}
	part := func(at column) int64 { return number(cellNumber(c.text[at])) }
	return civil{part(yearColumn), part(monthColumn), part(dayColumn), part(hourColumn), part(minuteColumn), part(secondColumn)}.unix(nil, time.UTC)
}
