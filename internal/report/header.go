package report

import (
	"cmp"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// header is a report's header, under its names in JSON.
type header struct {
	Release         string
	ReportID        string        `json:"Report_ID"`
	ReportName      string        `json:"Report_Name"`
	Created         string        `json:"Created"`
	CreatedBy       string        `json:"Created_By"`
	InstitutionID   InstitutionID `json:"Institution_ID"`
	InstitutionName string        `json:"Institution_Name"`
	RegistryRecord  string        `json:"Registry_Record"`
	Attributes      attributes    `json:"Report_Attributes,omitzero"`
	Filters         filters       `json:"Report_Filters"`
	Exceptions      []*Exception  `json:",omitempty"`
}

// InstitutionID is the Code's object of that name.
type InstitutionID struct{ Proprietary [1]string }

type attributes struct {
	Shown       []string `json:"Attributes_To_Show,omitempty"`
	Parents     string   `json:"Include_Parent_Details,omitempty"`
	Components  string   `json:"Include_Component_Details,omitempty"`
	Granularity string   `json:",omitempty"`
}

type filters struct {
	MetricType   []string `json:"Metric_Type,omitempty"`
	BeginDate    string   `json:"Begin_Date"`
	EndDate      string   `json:"End_Date"`
	Platform     string   `json:",omitempty"`
	ItemID       string   `json:"Item_ID,omitempty"`
	Author       string   `json:",omitempty"`
	DataType     []string `json:"Data_Type,omitempty"`
	YOP          []string `json:",omitempty"`
	AccessType   []string `json:"Access_Type,omitempty"`
	AccessMethod []string `json:"Access_Method,omitempty"`
}

// header describes the report, with the given months as its reporting period.
func (r *Report) header(from, until event.Month) header {
	settings := r.source.Settings.Counter
	h := header{
		Release: Release, ReportID: r.Kind.ID, ReportName: r.Kind.Name, Created: r.created,
		CreatedBy: cmp.Or(settings.CreatedBy, "Footfall"), RegistryRecord: settings.RegistryRecord, Exceptions: r.Exceptions,
		Filters: filters{
			MetricType: r.lists[metricType], BeginDate: from.First().String(), EndDate: until.Last().String(),
			Platform: r.source.qualifyShort(r.Platform), ItemID: r.source.qualifyShort(strings.Join(r.itemIDs, "|")), Author: r.author,
			DataType: r.lists[dataType], YOP: r.lists[yop], AccessType: r.lists[accessType], AccessMethod: r.lists[accessMethod],
		},
	}
	h.InstitutionName, h.InstitutionID.Proprietary[0] = r.source.Institution()
	if !r.Kind.isView() {
		h.Attributes = attributes{
			Shown: r.shown, Parents: textIf(r.parents, "True"), Components: textIf(r.components, "True"), Granularity: textIf(r.totals, "Totals"),
		}
	}
	return h
}

// textIf returns the text if it is wanted, and otherwise "".
func textIf(wanted bool, text string) string {
	if wanted {
		return text
	}
	return ""
}

// rows returns the labels and values of a tabular report's header.
func (h *header) rows() [][2]string {
	f := h.Filters
	bar := func(values []string) string { return strings.Join(values, "|") }
	var exceptions []string
	for _, e := range h.Exceptions {
		// A semicolon would start the next exception.
		exceptions = append(exceptions, strings.ReplaceAll(e.Error(), ";", ","))
	}
	return [][2]string{
		{"Report_Name", h.ReportName},
		{"Report_ID", h.ReportID},
		{"Release", h.Release},
		{"Institution_Name", h.InstitutionName},
		{"Institution_ID", h.InstitutionID.Proprietary[0]},
		{"Metric_Types", strings.Join(f.MetricType, "; ")},
		{"Report_Filters", pairs([][2]string{
			{"Platform", f.Platform}, {"Item_ID", f.ItemID}, {"Author", f.Author}, {dataType, bar(f.DataType)},
			{yop, bar(f.YOP)}, {accessType, bar(f.AccessType)}, {accessMethod, bar(f.AccessMethod)},
		})},
		{"Report_Attributes", pairs([][2]string{
			{"Attributes_To_Show", bar(h.Attributes.Shown)},
			{"Exclude_Monthly_Details", textIf(h.Attributes.Granularity != "", "True")},
			{"Include_Parent_Details", h.Attributes.Parents},
			{"Include_Component_Details", h.Attributes.Components},
		})},
		{"Exceptions", strings.Join(exceptions, "; ")},
		{"Reporting_Period", pairs([][2]string{{"Begin_Date", f.BeginDate}, {"End_Date", f.EndDate}})},
		{"Created", h.Created},
		{"Created_By", h.CreatedBy},
		{"Registry_Record", h.RegistryRecord},
		{},
	}
}

// pairs writes the names that have a value.
func pairs(all [][2]string) string {
	var set []string
	for _, pair := range all {
		if pair[1] != "" {
			set = append(set, pair[0]+"="+pair[1])
		}
	}
	return strings.Join(set, "; ")
}
