package pages

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

func (p *Pages) work(v *request) error {
	q, err := p.parseUsageRequest(v)
	if err != nil {
		return err
	}
	if v.id() == "" {
		return v.redirect("")
	}
	found, err := q.now.FindWorks(q.ctx, v.id())
	switch {
	case err != nil:
		return err
	case len(found) == 0:
		return v.missing("work", v.id())
	case len(found) > 1:
		return v.redirect("?q=" + url.QueryEscape(v.id()))
	}
	q.Repository = ""
	copies := q.now.Directory.Copies(found[0])
	record := q.now.Directory.WorkRecord(found[0])
	j, err := q.now.Joined(q.ctx, q.Question, copies...)
	if err != nil {
		return err
	}
	ever, err := q.now.WorkTotal(q.ctx, stats.Question{Standard: q.Standard}, found[0])
	if err != nil {
		return err
	}
	r := &report{
		Kind: joined(v.text("work"), q.copyCount(len(copies))), Heading: cmp.Or(record.Title, q.title(found[0])), Form: q.form(false),
		Ever:   v.text("document.ever", v.lang.Number(ever.Downloads), v.lang.Number(ever.Views)),
		answer: &j.Answer, documents: copies, shares: true, verdicts: j.Verdicts,
		lead: q.copyList(j, copies), lists: []*list{q.countryList(&j.Answer), q.arrivalList(&j.Answer), q.referrerList(&j.Answer), q.standardList(&j.Detail)},
	}
	r.allTime = func(stats.Question) (counter.Figures, error) { return ever, nil }
	for i, author := range q.now.Directory.WorkAuthors(found[0]) {
		if i == maxPeople {
			r.People = append(r.People, anchor{Text: q.text("document.others")})
			break
		}
		r.People = append(r.People, anchor{cmp.Or(author.Name, author.ID), q.link(pathOf("authors", author.ID))})
	}
	if record.Date != "" {
		r.Facts = append(r.Facts, anchor{Text: record.Date[:min(4, len(record.Date))]})
	}
	for _, identifier := range record.Identifiers {
		r.Facts = append(r.Facts, anchor{identifier, catalog.IdentifierURL(identifier)})
	}
	return p.sendReport(q, r)
}

func (q *usageRequest) workPath(document store.Document) string {
	return pathOf("works", q.now.Directory.WorkID(document))
}

func (q *usageRequest) copyCount(n int) string {
	return q.lang.count("copies", n)
}

// copyList has each copy's share as its figures.
func (q *usageRequest) copyList(j *stats.Joined, all []store.Document) *list {
	copies := j.Copies(all)
	number := q.lang.Number
	views, downloads := j.DoubleClicks()
	l := &list{
		name: "copies", columns: []string{"repository", "document", "own_views", "own_downloads"}, numbers: 2, length: len(copies), unread: true,
		figures: func(i int) counter.Figures { return copies[i].Share },
		describe: func(i int) row {
			c, share := copies[i], ""
			if j.Total.Downloads > 0 {
				share = q.text("copies.share", q.lang.percent(c.Share.Downloads, j.Total.Downloads))
			}
			return row{
				keys:  []string{c.Document.Repository, c.Document.ID, strconv.FormatInt(c.Own.Views, 10), strconv.FormatInt(c.Own.Downloads, 10)},
				label: joined(c.Document.Repository, c.Document.ID), link: q.link(pathIn("documents", c.Document.Repository, c.Document.ID)),
				detail: joined(share, q.text("copies.own", number(c.Own.Downloads), number(c.Own.Views))),
			}
		},
	}
	if len(copies) > 1 {
		l.note = q.text("note.copies", number(downloads), number(views))
	}
	return l
}

// workList is documentList with one row for all copies of a work.
func (q *usageRequest) workList(works []stats.DocumentFigures) *list {
	l := q.documentList(works)
	d := q.now.Directory
	document := l.describe
	l.columns = append(l.columns, "work")
	l.unread = true
	l.describe = func(i int) row {
		r := document(i)
		first := works[i].Document
		r.keys = append(r.keys, d.WorkID(first))
		if d.Work(first) == nil {
			return r
		}
		var places []string
		for _, c := range d.Copies(first) {
			if len(places) == 0 || places[len(places)-1] != c.Repository {
				places = append(places, c.Repository)
			}
		}
		record := d.WorkRecord(first)
		r.keys[0], r.keys[1], r.keys[2] = "", "", record.Title
		r.label = cmp.Or(record.Title, r.label)
		r.link = q.link(q.workPath(first))
		r.detail = joined(record.Date[:min(4, len(record.Date))], q.copyCount(len(d.Copies(first))), strings.Join(places, ", "))
		return r
	}
	return l
}

// addOtherCopies shows beside a document's own figures those of its work, as this
// store and as the provider count them.
func (q *usageRequest) addOtherCopies(r *report, name store.Document) error {
	number := q.lang.Number
	if work := q.now.Directory.Work(name); work != nil {
		total, err := q.now.WorkTotal(q.ctx, q.Question, name)
		if err != nil {
			return err
		}
		r.Beside = append(r.Beside, beside{
			ID: "work", Label: q.text("copies.all"), Figures: q.text("copies.figures", number(total.Downloads), number(total.Views)),
			Source: []anchor{{q.text("copies.work", number(int64(len(work.Copies)))), q.link(q.workPath(name))}},
		})
	}
	if f := q.now.Provided.Of(name, q.From, q.Until); f != nil {
		if len(r.Beside) > 0 {
			r.Beside[0].Label = q.text("copies.here")
		}
		asked := *q
		label := q.text("copies.all")
		asked.From = f.From
		asked.Until = f.Until
		asked.Standard = counter.Default()
		if !f.AllCopies {
			label = q.text("copies.provider")
		}
		r.Beside = append(r.Beside, beside{
			ID: "all-copies", Label: label, Figures: q.text("copies.figures", number(f.Downloads), number(f.Views)),
			Source: []anchor{{Text: joined(asked.monthsScope(), q.text("copies.fetched", f.Provider, q.lang.time(f.Fetched)))}},
		})
	}
	return nil
}

// monthsScope is scope for figures that may reach beyond this store's months.
func (q *usageRequest) monthsScope() string {
	switch standard := q.lang.standardTitle(q.Standard.Name()); {
	case q.From > 1 && q.Until != 0:
		return q.scope()
	case q.From > 1:
		return joined(q.text("period.since", q.lang.day(q.From)), standard)
	case q.Until != 0:
		return joined(q.text("period.upto", q.lang.day(q.Until)), standard)
	default:
		return joined(q.text("period.all"), standard)
	}
}
