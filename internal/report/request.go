package report

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/footfall-stats/footfall/event"
)

// Request asks for a report.
type Request struct {
	Kind        *Kind
	From, Until event.Month
	// Platform is the name of a repository or of its platform, or empty for all.
	Platform string
	// Faults are the filters and attributes that could not be applied.
	Faults []Fault
	selection
}

// Fault is a parameter that a report was made without.
type Fault struct {
	Parameter, Cause string
	code             Code
}

// selection holds the filters and attributes. The zero value is the Code's default.
type selection struct {
	lists           map[string][]string // the values that pass, by element
	itemIDs         []string
	author          string
	shown           []string
	parents, totals bool
	components      bool // They were asked for, which the header repeats, but are never given.
}

// parameter is a filter or an attribute. read returns nil if it has applied the value.
type parameter struct {
	name string
	read func(s *selection, value string) *Fault
}

// NewRequest reads filters and attributes under their names in the API. As the
// Code demands, it passes over those that it cannot use, and lists them in Faults.
func NewRequest(kind *Kind, from, until event.Month, given url.Values) *Request {
	r := &Request{Kind: kind, From: from, Until: until, selection: kind.preset}
	if !kind.isView() {
		r.lists = map[string][]string{}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		value := strings.Trim(strings.Join(given[name], "|"), "| ")
		var fault *Fault
		switch i := slices.IndexFunc(kind.parameters, func(p parameter) bool { return p.name == name }); {
		case value == "":
		case name == "platform":
			r.Platform = value
		case i < 0:
			fault = faultf(unknownParameter, "%s does not take it", kind.ID)
		default:
			fault = kind.parameters[i].read(&r.selection, value)
		}
		if fault != nil {
			fault.Parameter = name
			r.Faults = append(r.Faults, *fault)
		}
	}
	return r
}

func faultf(code Code, format string, values ...any) *Fault {
	return &Fault{code: code, Cause: fmt.Sprintf(format, values...)}
}

func sharedParameters(showable ...string) []parameter {
	extension := func(*selection, string) *Fault { return faultf(invalidFilter, "this extension is not supported") }
	return []parameter{
		listFilter(accessMethod, regular, "TDM"),
		{"attributes_to_show", func(s *selection, value string) (fault *Fault) {
			s.shown, fault = choose(invalidAttribute, value, showable)
			return fault
		}},
		{"granularity", readGranularity},
		{"attributed", extension}, {"country_code", extension}, {"subdivision_code", extension},
	}
}

func split(list string) []string {
	values := strings.Split(list, "|")
	for i := range values {
		values[i] = strings.TrimSpace(values[i])
	}
	return slices.DeleteFunc(values, func(v string) bool { return v == "" })
}

// choose returns the listed values that are known, in the order and case of known.
func choose(code Code, list string, known []string) (chosen []string, fault *Fault) {
	values := split(list)
	for _, name := range known {
		rest := slices.DeleteFunc(values, func(v string) bool { return strings.EqualFold(v, name) })
		if len(rest) < len(values) {
			chosen = append(chosen, name)
		}
		values = rest
	}
	if len(values) > 0 {
		fault = faultf(code, "%q is not known; choose from %s", strings.Join(values, "|"), strings.Join(known, ", "))
	}
	return chosen, fault
}

func listFilter(element string, known ...string) parameter {
	return parameter{strings.ToLower(element), func(s *selection, value string) *Fault {
		chosen, fault := choose(invalidFilter, value, known)
		if fault == nil && len(chosen) < len(known) { // all of them is the default, which a header must not name
			s.lists[element] = chosen
		}
		return fault
	}}
}

var (
	yearsForm = regexp.MustCompile(`^\d{4}(-\d{4})?$`)
	issnForm  = regexp.MustCompile(`^\d{4}-\d{3}[\dX]$`)
)

func readYears(s *selection, value string) *Fault {
	spans := split(value)
	for _, span := range spans {
		if !yearsForm.MatchString(span) || span[:4] > span[len(span)-4:] {
			return faultf(invalidFilter, "%q is not a year or a span of years; write 2024 or 2020-2024", span)
		}
	}
	s.lists[yop] = slices.Compact(slices.Sorted(slices.Values(spans)))
	return nil
}

func readItemID(s *selection, value string) *Fault {
	ids := split(value)
	if slices.ContainsFunc(ids, func(id string) bool { return issnForm.MatchString(id) != issnForm.MatchString(ids[0]) }) {
		return faultf(incongruous, "the list names both journals and items; name items only")
	}
	s.itemIDs = ids
	return nil
}

func readAuthor(s *selection, value string) *Fault {
	value = cleanLine(value)
	if utf8.RuneCountInString(value) < 2 {
		return faultf(invalidFilter, "%q is too short; give a whole name, an ORCID iD or a DAI", value)
	}
	s.author = value
	return nil
}

func readGranularity(s *selection, value string) *Fault {
	switch strings.ToLower(value) {
	case "month":
	case "totals", "total": // the Code's word, and its schema's
		s.totals = true
	default:
		return faultf(invalidAttribute, "%q is not known; choose Month or Totals", value)
	}
	return nil
}

func readSwitch(value string) (on bool, fault *Fault) {
	on = strings.EqualFold(value, "true")
	if !on && !strings.EqualFold(value, "false") {
		fault = faultf(invalidAttribute, "%q is not known; choose True or False", value)
	}
	return on, fault
}

func readParents(s *selection, value string) (fault *Fault) {
	s.parents, fault = readSwitch(value)
	return fault
}

func readComponents(s *selection, value string) *Fault {
	on, fault := readSwitch(value)
	if on {
		s.components = true
		return faultf(noComponents, "a document's files are reported together")
	}
	return fault
}

func (s *selection) shows(element string) bool { return slices.Contains(s.shown, element) }

func (s *selection) passes(element, value string) bool {
	return s.lists[element] == nil || slices.Contains(s.lists[element], value)
}

func (s *selection) admits(it *item) bool {
	inSpan := func(span string) bool { return span[:4] <= it.year && it.year <= span[len(span)-4:] }
	return s.passes(dataType, it.dataType) && s.passes(accessType, it.accessType) && s.passes(accessMethod, regular) &&
		(s.lists[yop] == nil || slices.ContainsFunc(s.lists[yop], inSpan)) &&
		(s.author == "" || it.isBy(s.author))
}

// asExceptions joins the faults of each code.
func asExceptions(faults []Fault) (all []*Exception) {
	data := map[Code][]string{}
	for _, f := range faults {
		data[f.code] = append(data[f.code], cmp.Or(cleanLine(f.Parameter), `""`)+": "+f.Cause)
	}
	for code, causes := range data {
		all = append(all, code.Because(strings.Join(causes, ". ")))
	}
	return all
}
