package report

import "slices"

// Option is a filter or attribute that a form offers.
type Option struct {
	// Parameter is its name in the API.
	Parameter string
	// Values are those to choose any of. Without them, it takes a text.
	Values []string
}

// Options returns the filters and attributes that apply to a repository, apart from
// the platform. A standard view has none.
func (k *Kind) Options() []Option {
	if k.isView() {
		return nil
	}
	showable := []string{accessMethod}
	if k.Items {
		showable = itemAttributes
	}
	all := []Option{
		{"metric_type", metricNames()}, {"data_type", itemTypes}, {"access_type", accessTypes}, {"access_method", []string{regular, "TDM"}},
		{"yop", nil}, {"author", nil}, {"item_id", nil},
		{"attributes_to_show", showable}, {"granularity", []string{"Totals"}}, {"include_parent_details", []string{"True"}},
	}
	return slices.DeleteFunc(all, func(o Option) bool {
		return !slices.ContainsFunc(k.parameters, func(p parameter) bool { return p.name == o.Parameter })
	})
}
