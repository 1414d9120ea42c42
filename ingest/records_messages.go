package ingest

import (
	"fmt"

	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/internal/text"
)

func warnOfMaskedRecords(e *evidence) string {
	// One address in 128 ends like a masked one by chance.
	if e.records.masked < minSample || e.records.masked*10 < e.records.requests {
		return ""
	}
	return fmt.Sprintf("In %s the platform has masked the address, so the visitors of one network may merge, and counts may be too low. "+
		"Import its records before it masks them; Footfall stores no address.", text.Plural(e.records.masked, "request"))
}

func warnOfEmptyAgents(e *evidence) string {
	if e.records.emptyAgent < minSample || e.records.emptyAgent*2 < e.records.requests {
		return ""
	}
	return fmt.Sprintf("In %s the platform's record has an empty user agent, so they count as robots'. "+
		"If the export left that field out, export again with all fields.", text.Plural(e.records.emptyAgent, "request"))
}

func warnOfMissingBundles(e *evidence) string {
	if e.records.noBundle == 0 {
		return ""
	}
	return fmt.Sprintf("In %s DSpace's record has no bundleName, so thumbnails may be among them. "+
		"Export again with that field, or give the catalog each file's key and role.", text.Plural(e.records.noBundle, "download"))
}

// recordNeeds say, by the name of their format, what a platform's own records must hold.
var recordNeeds = map[string]struct{ name, needs string }{
	"dspace-solr":       {"DSpace's statistics", "Each record needs time, type, id and ip. Export all fields again, as CSV with its header line or as JSON"},
	"eprints-access":    {"EPrints' table access", "The file needs a header line, and the columns datestamp (or its six parts), requester_id, service_type_id and referent_id. Export all columns again, with their names"},
	"ojs-usage":         {"OJS's usage log", "Import the file as OJS wrote it"},
	"dataverse-counter": {"Dataverse's counter log", "Each line needs event_time, client_ip and request_url. Import the file as Dataverse wrote it"},
}

// explainUnreadableRecords says why none of a platform's own records can be read. It returns "" for any other file.
func explainUnreadableRecords(o Outcome, lines string) string {
	kind, known := recordNeeds[o.nearest.Name]
	if !known {
		return ""
	}
	cause := "the header is missing, the fields do not fit it, or a spreadsheet has rewritten the ids"
	switch o.field {
	case logformat.TimeField:
		cause = "the time is missing, has no seconds, is a spreadsheet's number, or is spelled like 01/02/2026, in which either number may be the month. " +
			"Write it as 2026-02-01 13:30:05"
	case logformat.ClientField:
		cause = "the client's address is missing"
	case logformat.RequestField:
		cause = "what was requested is missing or malformed"
	case logformat.StatusField, logformat.AgentField:
		cause = "the end of the line is missing"
	}
	return fmt.Sprintf("this looks like %s, but nothing in %s can be read: %s. %s", kind.name, lines, cause, kind.needs)
}
