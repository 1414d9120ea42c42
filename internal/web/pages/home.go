package pages

import (
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

func (p *Pages) home(v *request) error {
	q, err := p.parseUsageRequest(v)
	if err != nil {
		return err
	}
	if text := strings.TrimSpace(v.query.Get("q")); text != "" {
		return p.search(q, text)
	}
	if q.now.Starting() && q.format == "" && !v.query.Has("list") && q.Repository == "" {
		return p.unrankedHome(q)
	}
	a, err := q.now.Overview(q.ctx, q.Question)
	if err != nil {
		return err
	}
	r := &report{Heading: v.text("site"), Search: v.searchBox(""), Form: q.form(true), answer: a, lead: q.documentList(a.Documents)}
	r.Facts = []anchor{{Text: v.text("home.lead")}}
	r.lists = []*list{q.authorList(a.Authors), q.collectionList(a.Collections), q.countryList(a), q.arrivalList(a), q.referrerList(a), q.robotList(a)}
	if err := q.addBreakdowns(r); err != nil {
		return err
	}
	r.Facts = append(r.Facts, anchor{v.text("counter"), v.link("reports")})
	return p.sendReport(q, r)
}

// unrankedHome is the front page of a large site during the first seconds after its start.
func (p *Pages) unrankedHome(q *usageRequest) error {
	a, err := q.now.Totals(q.ctx, q.Question)
	if err != nil {
		return err
	}
	r := &report{Heading: q.text("site"), Search: q.searchBox(""), Form: q.form(true), answer: a, unranked: true}
	r.Facts = []anchor{{Text: q.text("home.lead")}, {q.text("counter"), q.link("reports")}}
	r.Notices = []notice{{Text: q.text("notice.starting")}}
	r.lists = []*list{q.countryList(a), q.arrivalList(a), q.referrerList(a), q.robotList(a)}
	return p.sendReport(q, r)
}

type searchBox struct {
	Action, Text string
	Hidden       []option
}

func (v *request) searchBox(text string) *searchBox {
	return &searchBox{Action: v.root, Text: text, Hidden: v.hidden(choices...)}
}

func (p *Pages) search(q *usageRequest, text string) error {
	found, err := q.now.Search(q.ctx, q.Question, text)
	if err != nil {
		return err
	}
	r := &report{
		Kind: q.text("search"), Heading: q.text("search.heading", text), Search: q.searchBox(text), Form: q.form(true),
		Facts: []anchor{{Text: q.documentCount(len(found.Documents))}},
		lead:  q.documentList(found.Documents), documents: []store.Document{},
	}
	r.lists = []*list{q.authorList(found.Authors)}
	r.lead.unread, r.lists[0].unread = true, true
	for i := 0; q.format != "" && i < len(found.Documents); i++ {
		r.documents = append(r.documents, found.Documents[i].Document)
	}
	if len(found.Authors)+len(found.Documents) == 0 {
		r.Notices = []notice{{Text: q.text("search.nothing")}}
	}
	return p.sendReport(q, r)
}
