package pages

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// maxPeople is how many of a document's authors its page names.
const maxPeople = 30

// named finds the document that the path names, and its figures of all time.
// A proxy may have dropped the slash with which an id starts.
func (q *inquiry) named() (name store.Document, ever counter.Figures, known bool, err error) {
	asked := store.Document{Repository: q.r.PathValue("repository"), ID: q.id()}
	always := stats.Question{Standard: q.Standard}
	if asked.ID == "" {
		return asked, ever, false, nil
	}
	for _, id := range [...]string{asked.ID, "/" + asked.ID} {
		name = store.Document{Repository: asked.Repository, ID: id}
		ever, err = q.now.Total(q.ctx, always, name)
		if err != nil || ever != (counter.Figures{}) || q.now.Directory.Get(name.Repository, id) != nil {
			return name, ever, true, err
		}
		// Perhaps only another standard counts its requests.
		if d, err := q.now.Detail(q.ctx, always, name); err != nil || len(d.Verdicts) > 0 {
			return name, ever, true, err
		}
	}
	return asked, ever, false, nil
}

// identified takes the whole path, or else what follows the repository, for an identifier.
func (q *inquiry) identified(name store.Document) (text string, hits []*catalog.Document) {
	text = strings.TrimSuffix(name.Repository+"/"+name.ID, "/")
	hits = q.now.Directory.Identified(text)
	if len(hits) > 0 {
		return text, hits
	}
	for _, d := range q.now.Directory.Identified(name.ID) {
		if d.Repository == name.Repository {
			text = name.ID
			hits = append(hits, d)
		}
	}
	if id, ok := strings.CutSuffix(name.ID, "/"); ok && q.now.Directory.Get(name.Repository, id) != nil {
		hits = []*catalog.Document{q.now.Directory.Get(name.Repository, id)}
	}
	return text, hits
}

func (p *Pages) document(v *visit) error {
	q, err := p.inquire(v)
	if err != nil || p.sendKept(q) {
		return err
	}
	name, ever, known, err := q.named()
	if err != nil {
		return err
	}
	if !known {
		switch text, hits := q.identified(name); len(hits) {
		case 0:
			if name.ID != "" && q.where(name.Repository) == "" {
				text = name.ID
			}
			return v.missing("document", text)
		case 1:
			return v.redirect(pathIn("documents", hits[0].Repository, hits[0].ID))
		default:
			if works := q.now.Directory.WorksOf(hits); len(works) == 1 {
				return v.redirect(q.workPath(works[0]))
			}
			return v.redirect("?q=" + url.QueryEscape(text))
		}
	}
	q.Repository = ""
	d, err := q.now.Detail(q.ctx, q.Question, name)
	if err != nil {
		return err
	}
	r := &report{
		Kind: joined(v.say("document"), q.where(name.Repository)), Heading: q.title(name), Form: q.form(false),
		Ever: v.say("document.ever", v.lang.Number(ever.Downloads), v.lang.Number(ever.Views)), Snippets: p.snippets(q, name),
		answer: &d.Answer, documents: []store.Document{name}, verdicts: d.Verdicts,
		lists: []*list{q.countryList(&d.Answer), q.referrerList(&d.Answer), q.fileList(d), q.standardList(d)},
	}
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
func (q *inquiry) describe(r *report, d *catalog.Document) {
	for i, author := range q.now.Directory.AuthorsOf(d.Ref()) {
		if i == maxPeople {
			r.People = append(r.People, anchor{Text: q.say("document.others")})
			break
		}
		r.People = append(r.People, anchor{cmp.Or(d.Authors[i].Name, author.ID), q.link(pathOf("authors", author.ID))})
	}
	if d.Date != "" {
		r.Facts = append(r.Facts, anchor{Text: d.Date[:min(4, len(d.Date))]})
	}
	if link := webLink(d.URL); link != "" {
		r.Facts = append(r.Facts, anchor{q.say("document.open"), link})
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
		r.Notices = append(r.Notices, notice{Text: q.say("document.withdrawn")})
	}
}

var _ = addTexts(texts{
	"document":            {"Document", "Dokument"},
	"document.id":         {"Document %s", "Dokument %s"},
	"document.unresolved": {"Unresolved file or item", "Nicht zugeordneter Eintrag"},
	"document.others":     {"et al.", "u. a."},
	"document.open":       {"Open in the repository", "Im Repositorium öffnen"},
	"document.ever":       {"All time: downloads %s, views %s", "Gesamter Zeitraum: Downloads %s, Aufrufe %s"},
	"document.withdrawn":  {"The repository has withdrawn this document. Its past use still counts.", "Das Repositorium hat dieses Dokument zurückgezogen. Die bisherige Nutzung zählt weiterhin."},
})
