package pages

import (
	"cmp"
	"slices"

	"github.com/footfall-stats/footfall/internal/readership"
	"github.com/footfall-stats/footfall/internal/store"
)

func (p *Pages) author(v *visit) error {
	q, err := p.inquire(v)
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
	d, err := q.now.Detail(q.ctx, q.Question, author.Documents...)
	if err != nil {
		return err
	}
	r := &report{
		Kind: v.say("author"), Heading: cmp.Or(author.Name, author.ID), Form: q.form(true),
		Facts: []anchor{{Text: q.documentCount(len(author.Documents))}}, answer: &d.Answer, documents: author.Documents,
		lead: q.documentList(q.withUnread(d.Documents, author.Documents)), lists: []*list{q.countryList(&d.Answer), q.referrerList(&d.Answer), q.standardList(d)},
	}
	r.lead.unread = true
	if author.ORCID != "" {
		r.Facts = append(r.Facts, anchor{"ORCID " + author.ORCID, "https://orcid.org/" + author.ORCID})
	}
	if author.DAI != "" {
		r.Facts = append(r.Facts, anchor{Text: author.DAI})
	}
	return p.sendReport(q, r)
}

// withUnread adds to a ranking those of all documents that it lacks.
func (q *inquiry) withUnread(ranking []readership.DocumentFigures, all []store.Document) []readership.DocumentFigures {
	ranked := map[store.Document]bool{}
	for i := range ranking {
		ranked[ranking[i].Document] = true
	}
	ranking = slices.Clip(ranking)
	for _, name := range all {
		if !ranked[name] && (q.Repository == "" || q.Repository == name.Repository) {
			ranking = append(ranking, readership.DocumentFigures{Document: name})
		}
	}
	return ranking
}

func (p *Pages) collection(v *visit) error {
	q, err := p.inquire(v)
	if err != nil {
		return err
	}
	c := q.now.Directory.Collection(v.r.PathValue("repository"), v.id())
	if c == nil {
		return v.missing("collection", v.id())
	}
	q.Repository = ""
	a, err := q.now.Collection(q.ctx, q.Question, c)
	if err != nil {
		return err
	}
	return p.sendReport(q, &report{
		Kind: joined(v.say("column.collections"), q.where(c.Repository)), Heading: c.Name, Form: q.form(false),
		Facts: []anchor{{Text: q.documentCount(len(c.Documents))}}, answer: a, documents: c.Documents,
		lead: q.documentList(a.Documents), lists: []*list{q.countryList(a), q.referrerList(a)},
	})
}

var _ = addTexts(texts{"author": {"Author", "Autorin oder Autor"}})
