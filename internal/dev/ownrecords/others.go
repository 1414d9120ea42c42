package ownrecords

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

var eprintsTable = Form{
	Name: "eprints", Platform: "eprints",
	header: tabbed(strings.Fields(`accessid datestamp_year datestamp_month datestamp_day datestamp_hour datestamp_minute datestamp_second
		requester_id requester_user_agent requester_country requester_institution referring_entity_id service_type_id referent_id referent_docid`)...),
	record: ofDocuments(func(r simulate.Request, serial int) string {
		service := "?abstract=yes"
		file := "NULL"
		if r.Kind == simulate.Download {
			service = "?fulltext=yes"
			file = strconv.Itoa(fileNumber(r.Document, positionOf(r)))
		}
		return tabbed(strconv.Itoa(serial), r.Time.UTC().Format("2006\t1\t2\t15\t4\t5"), r.Address.String(), cmp.Or(r.Agent, "NULL"),
			"NULL", "NULL", r.Referrer, service, strconv.Itoa(r.Document), file)
	}),
	page: func(document int) string { return fmt.Sprintf("/id/eprint/%d/", document) },
	file: func(document, position int) string { return fmt.Sprintf("/id/eprint/%d/%d/a.pdf", document, position) },
}

// ojsSite has the URLs of both forms of OJS's log, whose times are in UTC here.
var ojsSite = Form{
	page: func(document int) string { return fmt.Sprintf("/index.php/j/article/view/%d", document) },
	file: func(document, position int) string {
		return fmt.Sprintf("/index.php/j/article/download/%d/%d/9", document, fileNumber(document, position))
	},
}

// OJSLines is the usage log of OJS up to release 3.3.
var OJSLines = Form{
	Name: "ojs-3.3", Platform: "ojs3", page: ojsSite.page, file: ojsSite.file,
	record: ofDocuments(func(r simulate.Request, _ int) string {
		return fmt.Sprintf(`%s - - "%s" %s 200 "%s"`+"\n", r.Address, r.Time.UTC().Format(time.DateTime), simulate.BaseURL+ojsSite.target(r), r.Agent)
	}),
}

// ojsJSON keeps one salt, where OJS takes a new one each day.
var ojsJSON = Form{
	Name: "ojs-3.4", Platform: "ojs3", page: ojsSite.page, file: ojsSite.file,
	record: ofDocuments(func(r simulate.Request, _ int) string {
		assocType := 1048585
		if r.Kind == simulate.Download {
			assocType = 515
		}
		return fmt.Sprintf(`{"time":%q,"ip":"%x","userAgent":%q,"canonicalUrl":%q,"assocType":%d,"contextId":1,"submissionId":%d,"country":null,"institutionIds":[]}`+"\n",
			r.Time.UTC().Format(time.DateTime), sha256.Sum256(r.Address.AsSlice()), r.Agent, simulate.BaseURL+ojsSite.target(r), assocType, r.Document)
	}),
}

var dataverseSite = Form{
	page: func(document int) string { return "/dataset.xhtml?persistentId=" + doi(document) },
	file: func(document, position int) string {
		return fmt.Sprintf("/api/access/datafile/%d", fileNumber(document, position))
	},
}

var dataverseLog = Form{
	Name: "dataverse", Platform: "dataverse", page: dataverseSite.page, file: dataverseSite.file,
	header: "#Fields: " + tabbed(strings.Fields(`event_time client_ip session_cookie_id user_cookie_id user_id request_url identifier filename size user-agent
		title publisher publisher_id authors publication_date version other_id target_url publication_year`)...),
	record: ofDocuments(func(r simulate.Request, serial int) string {
		target := dataverseSite.target(r)
		return tabbed(r.Time.Format("2006-01-02T15:04:05-0700"), r.Address.String(), fmt.Sprint("secretsession", serial), "-", "@secretlogin", target,
			doi(r.Document), "-", "-", cmp.Or(r.Agent, "-"), "A title", "grid", "tbd", "Doe, J", "2021-05-17T15:18:56Z", "1", "-", target, "2021")
	}),
	catalogHeader: "document,file_id,file",
	catalogRow: func(document, position int) string {
		return fmt.Sprintf("%s,%d,%d.tab", doi(document), fileNumber(document, position), position)
	},
}

func doi(document int) string { return fmt.Sprintf("doi:10.5072/FK2/D%d", document) }

func tabbed(values ...string) string { return strings.Join(values, "\t") + "\n" }

// ofDocuments makes a writer of records pass over all requests but views and downloads.
func ofDocuments(record func(simulate.Request, int) string) func(simulate.Request, int) string {
	return func(r simulate.Request, serial int) string {
		if !isOfDocument(r) {
			return ""
		}
		return record(r, serial)
	}
}
