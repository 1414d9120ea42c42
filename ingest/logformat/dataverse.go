package logformat

import (
	"bytes"
	"strings"

	"github.com/footfall-stats/footfall/internal/logfile"
)

// dataverseCounter is the log that Dataverse writes for Make Data Count.
var dataverseCounter = &recordKind{
	format: &Format{Name: "dataverse-counter"},
	columns: columnsNamed(map[column]string{
		timeColumn: "event_time", urlColumn: "request_url", objectColumn: "identifier", fileColumn: "filename",
		clientColumn: "client_ip", agentColumn: "user-agent", sessionColumn: "session_cookie_id", loginColumn: "user_id",
	}),
	read: readDataverse,
}

// dataverseTable serves for lines that have lost their header, as in Kafka.
var dataverseTable = newTable(&logfile.Table{
	Separator: '\t',
	Names: strings.Fields(`eventtime clientip sessioncookieid usercookieid userid requesturl identifier filename size useragent
		title publisher publisherid authors publicationdate version otherid targeturl publicationyear`),
})

func startsLikeDataverse(line []byte) bool {
	const timeLength = len("2025-01-30T00:00:00-0500")
	return startsWithDate(line) && line[10] == 'T' && bytes.IndexByte(line, '\t') == timeLength
}

// readDataverse leaves out the size, which is the file's and does not say what was sent.
func readDataverse(p *Parser, c *cells, r *Record) Field {
	if failed := c.fillRequest(r, p.Zone); failed != None {
		return failed
	}
	if string(r.Login) == ":guest" {
		r.Login = nil
	}
	u := r.Usage
	u.Platform = "dataverse"
	// The identifier is spelled as the platform's profile spells one from a URL.
	if scheme, name := cut(c.text[objectColumn], ':'); len(name) > 0 {
		u.Document = r.concat(bytes.ToLower(scheme), ':', bytes.ToUpper(name))
	}
	r.identify(nil, r.Login, u.Session, c.text[fileColumn])
	return None
}
