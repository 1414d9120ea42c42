// Package report writes the reports of the COUNTER Code of Practice, Release 5.1,
// from a store's sums under the standard counter5. It also writes OA-Statistik's
// reports, in which a provider hands counts back.
package report

import (
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
)

// Release is the release of the Code that the reports follow.
const Release = "5.1"

// World is the customer ID of all users together, the only customer there is.
const World = "0000000000000000"

// Kind is a report or a standard view of one.
type Kind struct {
	ID, Name, Description string
	// Items is set if it has rows for each document, and so may be large.
	Items bool
	// parameters are the filters and attributes that it takes.
	parameters []parameter
	// preset is what a standard view selects.
	preset selection
}

// Kinds are the reports that the Code asks of a repository.
var Kinds = []*Kind{platformReport, platformUsage, itemReport, articleRequests, multimediaRequests}

var (
	platformReport = &Kind{
		ID: "PR", Name: "Platform Report", Description: "Views and downloads of each platform, by type of document.",
		parameters: append(sharedParameters(accessMethod),
			listFilter(metricType, append(metricNames(), "Searches_Platform", "Unique_Title_Investigations", "Unique_Title_Requests")...),
			listFilter(dataType, slices.Concat(itemTypes, []string{"Book", "Conference", "Journal", "Newspaper_or_Newsletter", "Platform", "Reference_Work"})...),
		),
	}
	platformUsage = &Kind{
		ID: "PR_P1", Name: "Platform Usage", Description: "Downloads of each platform, by type of document.",
		preset: selection{lists: map[string][]string{
			metricType:   {"Searches_Platform", "Total_Item_Requests", "Unique_Item_Requests", "Unique_Title_Requests"},
			accessMethod: {regular},
		}},
	}
	itemReport = &Kind{
		ID: "IR", Name: "Item Report", Description: "Views and downloads of each document.", Items: true,
		parameters: append(sharedParameters(itemAttributes...),
			listFilter(metricType, append(metricNames(), "Limit_Exceeded", "No_License")...),
			listFilter(dataType, itemTypes...),
			listFilter(accessType, accessTypes...),
			parameter{"yop", readYears},
			parameter{"item_id", readItemID},
			parameter{"author", readAuthor},
			parameter{"item_contributor", readAuthor}, // the Code's name for what its schema calls author
			parameter{"include_parent_details", readParents},
			parameter{"include_component_details", readComponents},
		),
	}
	articleRequests = &Kind{
		ID: "IR_A1", Name: "Journal Article Requests", Description: "Downloads of each journal article.", Items: true,
		preset: selection{
			lists: map[string][]string{
				metricType:   {"Total_Item_Requests", "Unique_Item_Requests"},
				dataType:     {"Article"},
				accessMethod: {regular},
			},
			shown:   []string{authors, publicationDate, articleVersion, accessType},
			parents: true,
		},
	}
	multimediaRequests = &Kind{
		ID: "IR_M1", Name: "Multimedia Item Requests", Description: "Downloads of each image, sound, video and interactive resource.", Items: true,
		preset: selection{lists: map[string][]string{
			metricType:   {"Total_Item_Requests", "Unique_Item_Requests"},
			dataType:     {"Audiovisual", "Image", "Interactive_Resource", "Multimedia", "Sound"},
			accessMethod: {regular},
		}},
	}
)

var (
	itemAttributes = []string{authors, publicationDate, articleVersion, yop, accessType, accessMethod}
	accessTypes    = []string{"Controlled", open, "Free_To_Read"}
)

// KindByID returns the report with an ID in any case, or nil.
func KindByID(id string) *Kind {
	for _, k := range Kinds {
		if strings.EqualFold(k.ID, id) {
			return k
		}
	}
	return nil
}

func (k *Kind) isView() bool { return k.parameters == nil }

// The Code's names of the elements that are filtered by or shown on request.
const (
	metricType      = "Metric_Type"
	dataType        = "Data_Type"
	yop             = "YOP"
	accessType      = "Access_Type"
	accessMethod    = "Access_Method"
	authors         = "Authors"
	publicationDate = "Publication_Date"
	articleVersion  = "Article_Version"
)

const (
	regular = "Regular"
	open    = "Open"
)

type metric struct {
	name string
	of   func(counter.Figures) int64
}

// metrics are those that a repository's log gives. The title metrics are only for
// the Data_Types Book and Reference_Work, which no item has.
var metrics = []metric{
	{"Total_Item_Investigations", func(f counter.Figures) int64 { return f.Views + f.Downloads }},
	{"Total_Item_Requests", func(f counter.Figures) int64 { return f.Downloads }},
	{"Unique_Item_Investigations", func(f counter.Figures) int64 { return f.UniqueInvestigations }},
	{"Unique_Item_Requests", func(f counter.Figures) int64 { return f.UniqueRequests }},
}

func metricNames() (names []string) {
	for _, m := range metrics {
		names = append(names, m.name)
	}
	return names
}
