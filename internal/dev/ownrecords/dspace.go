package ownrecords

import (
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// solrFields are those of an export with all fields.
var solrFields = strings.Fields(`uid userAgent isBot type id time statistics_type ip referrer owningItem bundleName
	owningColl owningComm dns countryCode continent city latitude longitude epersonid _version_`)

// SolrCSV is what solr-export-statistics writes from DSpace 7 on.
var SolrCSV = Form{
	Name: "dspace-csv", Platform: "dspace7",
	header: csvLine(solrFields),
	record: func(r simulate.Request, serial int) string { return csvLine(solrValues(r, serial, uuid)) },
	page:   func(document int) string { return "/items/" + uuid(itemType, document) },
	file: func(document, position int) string {
		return "/server/api/core/bitstreams/" + uuid(fileType, fileNumber(document, position)) + "/content"
	},
	catalogHeader: "document,item_uuid,bitstream_uuid,file",
	catalogRow: func(document, position int) string {
		return fmt.Sprintf("10999/%d,%s,%s,%d.pdf", document, uuid(itemType, document), uuid(fileType, fileNumber(document, position)), position)
	},
}

var solrJSON = Form{
	Name: "dspace-json", Platform: SolrCSV.Platform,
	header:  "{\n  \"responseHeader\":{\n    \"status\":0},\n  \"response\":{\"start\":0,\"docs\":[\n",
	between: ",\n",
	footer:  "]\n  }}\n",
	record: func(r simulate.Request, serial int) string {
		var fields []string
		for i, value := range solrValues(r, serial, uuid) {
			if value != "" {
				fields = append(fields, fmt.Sprintf("\n        %q:%q", solrFields[i], value))
			}
		}
		return "      {" + strings.Join(fields, ",") + "}"
	},
	page: SolrCSV.page, file: SolrCSV.file, catalogHeader: SolrCSV.catalogHeader, catalogRow: SolrCSV.catalogRow,
}

// solrNumbers is DSpace 5, with its metadata export as the catalog.
var solrNumbers = Form{
	Name: "dspace-numbers", Platform: "dspace-xmlui",
	header: SolrCSV.header,
	record: func(r simulate.Request, serial int) string {
		const otherSite = 1 << 28 // Its records have other ids than those with UUIDs.
		return csvLine(solrValues(r, otherSite+serial, func(_, number int) string { return strconv.Itoa(number + firstItem) }))
	},
	page: func(document int) string { return fmt.Sprintf("/handle/10999/%d", document) },
	file: func(document, position int) string {
		return fmt.Sprintf("/bitstream/handle/10999/%d/%d.pdf", document, position)
	},
	catalogHeader: "id,collection,dc.identifier.uri",
	catalogRow: func(document, _ int) string {
		return fmt.Sprintf("%d,10999/0,http://hdl.handle.net/10999/%d", document+firstItem, document)
	},
}

// The types of DSpace's objects.
const (
	fileType       = 0
	itemType       = 2
	collectionType = 3
	communityType  = 4
)

// firstItem keeps an item's number apart from its handle's.
const firstItem = 500

func uuid(objectType, number int) string {
	return fmt.Sprintf("0a1b2c3d-%04x-4000-8000-%012x", objectType, number)
}

// solrValues returns a value for each of solrFields. A request that is neither a
// view nor a download becomes a thumbnail's record or a collection's.
func solrValues(r simulate.Request, serial int, id func(objectType, number int) string) []string {
	objectType := collectionType
	number := 1
	var owner, bundle string
	switch {
	case r.Kind == simulate.View:
		objectType = itemType
		number = r.Document
	case r.Kind == simulate.Download:
		objectType = fileType
		number = fileNumber(r.Document, positionOf(r))
		owner = id(itemType, r.Document)
		bundle = "ORIGINAL"
	case strings.Contains(r.Target, "Thumbnail"):
		objectType = fileType
		owner = id(itemType, 1)
		bundle = "THUMBNAIL"
	}
	return []string{
		uuid(0xffff, serial), r.Agent, "false", strconv.Itoa(objectType), id(objectType, number),
		r.Time.UTC().Format("2006-01-02T15:04:05.000Z"), "view", r.Address.String(), r.Referrer, owner, bundle,
		id(collectionType, 1), id(communityType, 1), r.Address.String(), "NL", "EU", "Utrecht", "52.09", "5.12", "", strconv.Itoa(1<<30 + serial),
	}
}

func csvLine(values []string) string {
	var line strings.Builder
	_ = csv.NewWriter(&line).WriteAll([][]string{values}) // A builder takes everything.
	return line.String()
}
