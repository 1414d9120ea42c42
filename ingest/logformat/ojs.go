package logformat

import (
	"bytes"

	"github.com/footfall-stats/footfall/event"
)

// ojsEvents is the usage log of OJS, OMP and OPS: lines of words up to release 3.3, and JSON lines since.
var ojsEvents = &recordKind{
	format: &Format{Name: "ojs-usage"},
	columns: columnsNamed(map[column]string{
		timeColumn: "time", urlColumn: "canonicalUrl", objectColumn: "submissionId",
		clientColumn: "ip", agentColumn: "userAgent", countryColumn: "country",
	}),
	read: readOJS,
}

// splitOJSLine puts a line of the older form into the cells. The kind is nil for any other line.
//
//	client class user "time" URL 200 "agent"
func splitOJSLine(c *cells, line []byte) (*recordKind, Field) {
	client, rest := cut(line, ' ')
	class, rest := cut(rest, ' ')
	user, rest := cut(rest, ' ')
	isClass := isDash(class) || string(class) == "bot" || string(class) == "administrative"
	if !isClass || len(rest) == 0 || rest[0] != '"' || !startsWithDate(rest[1:]) {
		return nil, OtherField
	}
	when, rest := cut(rest[1:], '"')
	url, agent, found := bytes.Cut(rest, []byte(` 200 "`))
	if !found {
		return ojsEvents, StatusField
	}
	// OJS does not escape the quotes within an agent.
	agent, closed := bytes.CutSuffix(agent, []byte(`"`))
	if !closed {
		return ojsEvents, AgentField
	}
	c.set(clientColumn, client)
	c.set(actionColumn, class)
	c.set(loginColumn, user)
	c.set(timeColumn, when)
	c.set(urlColumn, url)
	c.set(agentColumn, agent)
	return ojsEvents, None
}

// readOJS takes the time as local, because OJS writes that of its own setting time_zone.
func readOJS(p *Parser, c *cells, r *Record) Field {
	if failed := c.fillRequest(r, p.Zone); failed != None {
		return failed
	}
	u := r.Usage
	u.Platform = pkpApplication(r.Target)
	u.Document = cellNumber(c.text[objectColumn])
	if string(c.text[actionColumn]) == "administrative" {
		u.Class = event.Administrative
	}
	r.identify(nil, r.Login)
	return None
}

// pkpApplication tells PKP's applications apart by the name of the page in a URL.
func pkpApplication(url []byte) string {
	switch {
	case bytes.Contains(url, []byte("/article/")):
	case bytes.Contains(url, []byte("/preprint/")):
		return "ops"
	case bytes.Contains(url, []byte("/catalog/")):
		return "omp"
	}
	return "ojs3"
}
