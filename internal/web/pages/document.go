package pages

import (
	"cmp"
	"net/url"

	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// maxPeople is how many of a document's authors its page names.
const maxPeople = 30

// redirectOrRefuse answers a URL that is not a document's own: with a redirect to the
// document, work or search that it stands for, or with 404.
func (q *usageRequest) redirectOrRefuse(match stats.Match) error {
	works := q.now.Directory.FirstCopies(match.Documents)
	switch {
	case len(works) == 0 && q.id() != "" && q.where(q.r.PathValue("repository")) == "":
		return q.missing("document", q.id())
	case len(works) == 0:
		return q.missing("document", match.Text)
	case len(match.Documents) == 1:
		return q.redirect(pathIn("documents", match.Documents[0].Repository, match.Documents[0].ID))
	case len(works) == 1:
		return q.redirect(q.workPath(works[0]))
	}
	return q.redirect("?q=" + url.QueryEscape(match.Text))
}

func (p *Pages) document(v *request) error {
	q, err := p.parseUsageRequest(v)
	if err != nil {
		return err
	}
	sent := p.sendCached(q)
	if sent {
		return nil
	}
	match, err := q.now.FindDocuments(q.ctx, v.r.PathValue("repository"), v.id())
	if err != nil {
		return err
	}
	if match.Indirect || len(match.Documents) == 0 {
		return q.redirectOrRefuse(match)
	}
	name := match.Documents[0]
	q.Repository = ""
	var ever counter.Figures
	var reading errgroup.Group
	reading.Go(func() (err error) {
		ever, err = q.now.Total(q.ctx, stats.Question{Standard: q.Standard}, name)
		return err
	})
	others, othersErr := q.now.AlsoRead(q.ctx, q.Question, name)
	d, err := q.now.Detail(q.ctx, q.Question, name)
	if err := cmp.Or(reading.Wait(), err, othersErr); err != nil {
		return err
	}
	r := &report{
		Kind: joined(v.text("document"), q.where(name.Repository)), Heading: q.title(name), Form: q.form(false),
		Ever: v.text("document.ever", v.lang.Number(ever.Downloads), v.lang.Number(ever.Views)), Snippets: p.snippets(q, name),
		answer: &d.Answer, documents: []store.Document{name}, verdicts: d.Verdicts,
		lists: []*list{q.countryList(&d.Answer), q.arrivalList(&d.Answer), q.referrerList(&d.Answer), q.alsoReadList(name.Repository, others)},
	}
	r.lists = append(r.lists, q.fileList(d, name), q.standardList(d), q.robotList(&d.Answer))
	r.allTime = func(stats.Question) (counter.Figures, error) { return ever, nil }
	if entry := q.now.Directory.Get(name.Repository, name.ID); entry != nil {
		q.describe(r, entry)
	} else if unresolved(name.ID) {
		r.Facts = []anchor{{Text: name.ID}}
	}
	if err := q.addOtherCopies(r, name); err != nil {
		return err
	}
	return p.sendReport(q, r)
}

// describe adds what the catalog knows of a document.
func (q *usageRequest) describe(r *report, d *catalog.Document) {
	for i, author := range q.now.Directory.Bylines(d.Ref()) {
		if i == maxPeople {
			r.People = append(r.People, anchor{Text: q.text("document.others")})
			break
		}
		r.People = append(r.People, anchor{cmp.Or(author.Name, author.ID), q.link(pathOf("authors", author.ID))})
	}
	if d.Date != "" {
		r.Facts = append(r.Facts, anchor{Text: d.Date[:min(4, len(d.Date))]})
	}
	if link := webLink(d.URL); link != "" {
		r.Facts = append(r.Facts, anchor{q.text("document.open"), link})
	}
	for _, identifier := range d.Identifiers {
		r.Facts = append(r.Facts, anchor{identifier, catalog.IdentifierURL(identifier)})
	}
	for _, set := range d.Collections {
		if c := q.now.Directory.Collection(d.Repository, set.ID); c != nil {
			r.Facts = append(r.Facts, anchor{c.Name, q.link(pathIn("collections", c.Repository, c.ID))})
		}
	}
	if d.Deleted {
		r.Notices = append(r.Notices, notice{Text: q.text("document.withdrawn")})
	}
}
