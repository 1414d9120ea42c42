package pages

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	reports "github.com/footfall-stats/footfall/internal/report"
)

var counterView = newView("counter.html")

// counterForm asks for a tabular COUNTER report. Its fields have the names of the API's parameters.
type counterForm struct {
	Kinds                  []option
	Name, About, Action    string
	Faults                 []string
	From, Until, Platforms []option
	Groups                 []checkboxes
	Texts                  []textField
	Hidden                 []option
}

type checkboxes struct {
	Name, Legend string
	Boxes        []option
}

type textField struct{ Name, Label, Value string }

// counterRequest is a request for the form, or with a format for the report itself.
type counterRequest struct {
	*request
	source *reports.Source
	kind   *reports.Kind
	given  url.Values
}

// counter offers the COUNTER reports to those whom the API would give them.
func (p *Pages) counter(v *request) error {
	c := &counterRequest{
		request: v, kind: reports.KindByID(cmp.Or(v.r.PathValue("id"), "PR")), given: v.r.URL.Query(),
		source: &reports.Source{Store: p.counts.Store, Catalog: p.counts.Catalog, Settings: p.counts.Settings.Current(), Zone: p.counts.Zone, Now: time.Now},
	}
	v.w.Header().Set("Cache-Control", "no-store")
	_, password, _ := v.r.BasicAuth()
	switch {
	case c.kind == nil:
		return noPage(v)
	case !c.source.Admits(password):
		v.w.Header().Set("WWW-Authenticate", `Basic realm="COUNTER reports", charset="UTF-8"`)
		v.status = http.StatusUnauthorized
		return v.sendError(errorPage{Heading: v.text("counter"), Cause: v.text("counter.locked"), Advice: v.text("counter.locked.advice")})
	}
	// Even the form reads the store, so it takes its turn with the long downloads.
	leave, err := p.enterExport(v.r.Context())
	if err != nil {
		return err
	}
	defer leave()
	if c.given.Has("format") {
		return c.sendReport()
	}
	return c.sendForm(nil)
}

// sendForm shows the form as it was filled in, with what is wrong in it.
func (c *counterRequest) sendForm(faults []string) error {
	if len(faults) > 0 {
		c.status = http.StatusBadRequest
	}
	page := func(k *reports.Kind) string { return "reports/" + strings.ToLower(k.ID) }
	form := counterForm{
		Name: c.kind.Name, About: c.text("counter." + strings.ToLower(c.kind.ID)), Action: c.root + page(c.kind),
		Faults: faults, Hidden: c.hidden("lang"),
	}
	for _, k := range reports.Kinds {
		form.Kinds = append(form.Kinds, option{Value: c.link(page(k)), Label: k.ID, Chosen: k == c.kind})
	}
	first, last, err := c.source.Available(c.r.Context(), "")
	if err != nil {
		return err
	}
	form.From = c.months("begin_date", first, last)
	form.Until = c.months("end_date", first, last)
	form.Platforms, err = c.platforms()
	if err != nil {
		return err
	}
	for _, o := range c.kind.Options() {
		label := c.text("counter.option." + o.Parameter)
		if o.Values == nil {
			form.Texts = append(form.Texts, textField{o.Parameter, label, c.given.Get(o.Parameter)})
		} else {
			form.Groups = append(form.Groups, checkboxes{o.Parameter, label, c.boxes(o)})
		}
	}
	return render(c.request, counterView, c.kind.Name, form)
}

// months lists the complete months. The latest is the default, as the Code demands.
func (c *counterRequest) months(parameter string, first, last event.Month) (months []option) {
	for month := last; month >= first; month-- {
		months = append(months, option{Value: month.String(), Label: c.lang.month(month), Chosen: month.String() == cmp.Or(c.given.Get(parameter), last.String())})
	}
	return months
}

// platforms lists the repositories, if there is a choice.
func (c *counterRequest) platforms() ([]option, error) {
	names, err := c.source.Store.Repositories(c.r.Context())
	if err != nil || len(names) < 2 {
		return nil, err
	}
	all := []option{{Label: c.text("counter.all")}}
	for _, name := range names {
		all = append(all, option{Value: name, Label: name, Chosen: name == cmp.Or(c.given.Get("platform"), c.query.Get("repository"))})
	}
	return all, nil
}

// switchNames are the Code's names of the attributes that are either on or off.
var switchNames = map[string]string{"granularity": "Exclude_Monthly_Details", "include_parent_details": "Include_Parent_Details"}

func (c *counterRequest) boxes(o reports.Option) (boxes []option) {
	for _, value := range o.Values {
		boxes = append(boxes, option{Value: value, Label: cmp.Or(switchNames[o.Parameter], value), Chosen: slices.Contains(c.given[o.Parameter], value)})
	}
	return boxes
}
