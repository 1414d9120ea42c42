package pages

import (
	"cmp"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

func (p *Pages) author(v *request) error {
	v.hasFeed = true
	q, err := p.parseUsageRequest(v)
	if err != nil {
		return err
	}
	if v.id() == "" {
		return v.redirect("?list=authors")
	}
	author := q.now.Directory.Author(v.id())
	if author == nil {
		return v.missing("author", v.id())
	}
	if q.format == "atom" {
		return p.sendFeed(q, stats.Topic{Author: author, Repository: q.Repository})
	}
	d, err := q.now.Joined(q.ctx, q.Question, author.Documents...)
	if err != nil {
		return err
	}
	r := &report{
		Kind: v.text("author"), Heading: cmp.Or(author.Name, author.ID), Form: q.form(true),
		Facts: []anchor{{Text: q.documentCount(len(author.Works))}}, answer: &d.Answer, documents: author.Documents, shares: true,
		lead: q.workList(stats.WithUnread(d.Works(), q.worksHere(author))), lists: []*list{q.countryList(&d.Answer), q.arrivalList(&d.Answer), q.referrerList(&d.Answer), q.standardList(&d.Detail)},
	}
	r.allTime = func(ever stats.Question) (counter.Figures, error) {
		j, err := q.now.Joined(q.ctx, ever, author.Documents...)
		if err != nil {
			return counter.Figures{}, err
		}
		return j.Total, nil
	}
	if author.ORCID != "" {
		r.Facts = append(r.Facts, anchor{"ORCID " + author.ORCID, "https://orcid.org/" + author.ORCID})
	}
	if author.DAI != "" {
		r.Facts = append(r.Facts, anchor{Text: author.DAI})
	}
	return p.sendReport(q, r)
}

// worksHere returns an author's works that have a copy in the chosen repository.
func (q *usageRequest) worksHere(author *stats.Author) (works []store.Document) {
	for _, name := range author.Documents {
		if q.Repository == "" || q.Repository == name.Repository {
			works = append(works, q.now.Directory.FirstCopy(name))
		}
	}
	return works
}

func (p *Pages) collection(v *request) error {
	v.hasFeed = true
	q, err := p.parseUsageRequest(v)
	if err != nil {
		return err
	}
	c := q.now.Directory.Collection(q.now.Repository(v.r.PathValue("repository")), v.id())
	if c == nil {
		return v.missing("collection", v.id())
	}
	if q.format == "atom" {
		return p.sendFeed(q, stats.Topic{Collection: c})
	}
	q.Repository = ""
	a, err := q.now.Collection(q.ctx, q.Question, c)
	if err != nil {
		return err
	}
	r := &report{
		Kind: joined(v.text("column.collections"), q.where(c.Repository)), Heading: c.Name, Form: q.form(false),
		Facts: []anchor{{Text: q.documentCount(c.Size)}}, answer: a, documents: q.now.Directory.Members(c), collection: c,
		lead: q.documentList(a.Documents), lists: []*list{q.countryList(a), q.arrivalList(a), q.referrerList(a)},
		allTime: func(ever stats.Question) (counter.Figures, error) {
			whole, err := q.now.Collection(q.ctx, ever, c)
			if err != nil {
				return counter.Figures{}, err
			}
			return whole.Total, nil
		},
	}
	if err := q.addBreakdowns(r); err != nil {
		return err
	}
	return p.sendReport(q, r)
}
