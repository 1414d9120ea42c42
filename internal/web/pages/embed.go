package pages

import (
	"fmt"
	"html"
	"net/url"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

var embedView = newView("embed.html")

type embedded struct {
	counter.Figures
	Scope, Link string
}

// embed is for a frame on a landing page, where an unknown document is just a new one.
func (p *Pages) embed(v *request) error {
	v.framed = true
	q, err := p.parseUsageRequest(v)
	if err != nil {
		return err
	}
	name := store.Document{Repository: v.r.PathValue("repository"), ID: v.id()}
	match, err := q.now.FindDocuments(q.ctx, name.Repository, name.ID)
	if err != nil {
		return err
	}
	known := len(match.Documents) == 1
	if known {
		name = match.Documents[0]
	}
	page := embedded{Scope: q.scope()}
	q.Repository = ""
	if !q.hasPeriod() {
		q.From, q.Until = 0, 0
		page.Scope = joined(v.text("period.all"), q.lang.standardTitle(q.Standard.Name()))
	}
	if q.format != "" {
		return p.sendCounts(q, &report{documents: []store.Document{name}})
	}
	if known {
		page.Figures, err = q.now.Total(q.ctx, q.Question, name)
		if err != nil {
			return err
		}
		if !q.hasPeriod() {
			for _, s := range q.now.Earlier(q.Question, match.Documents) {
				page.Add(counter.Figures{Views: s.Views, Downloads: s.Downloads})
				page.Scope += " + " + s.Label
			}
		}
		page.Link = v.link(pathIn("documents", name.Repository, name.ID))
	}
	return render(v, embedView, v.text("site"), page)
}

// snippet is markup for a landing page.
type snippet struct{ Title, Advice, Code, Preview string }

func (p *Pages) snippets(q *usageRequest, name store.Document) []snippet {
	if unresolved(name.ID) {
		return nil
	}
	base := p.counts.Settings.Current().PublicURL
	if base == "" {
		base = "http://" + q.r.Host
		if q.r.TLS != nil || q.r.Header.Get("X-Forwarded-Proto") == "https" {
			base = "https://" + q.r.Host
		}
	}
	// A snippet keeps the standard and the language, but shows all time.
	chosen := func(path string) string {
		if q.Standard != counter.Default() {
			path = withParameter(path, "standard="+q.Standard.Name())
		}
		if q.query.Has("lang") {
			path = withParameter(path, "lang="+q.lang.Code)
		}
		return path
	}
	public := func(path string) string { return html.EscapeString(base + "/" + path) }
	id, ok := escapeSegments(name.ID)
	if !ok {
		id = url.PathEscape(name.ID)
	}
	badge := chosen("badge/" + url.PathEscape(name.Repository) + "/" + id + ".svg?metric=downloads")
	return []snippet{
		{q.text("snippet.badge"), q.text("snippet.badge.advice"), fmt.Sprintf(`<a href="%s"><img src="%s" alt="%s"></a>`,
			public(chosen(pathIn("documents", name.Repository, name.ID))), public(badge), q.text("downloads")), q.root + badge},
		{q.text("snippet.embed"), q.text("snippet.embed.advice"), fmt.Sprintf(`<iframe src="%s" title="%s" width="300" height="140" frameborder="0" loading="lazy"></iframe>`,
			public(chosen(pathIn("embed", name.Repository, name.ID))), q.text("site")), ""},
		{q.text("snippet.pixel"), q.text("snippet.pixel.advice"), fmt.Sprintf(`<img src="%s" alt="" width="1" height="1">`,
			public("pixel.gif?repository="+url.QueryEscape(name.Repository)+"&document="+url.QueryEscape(name.ID))), ""},
	}
}
