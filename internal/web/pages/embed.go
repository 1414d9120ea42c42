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
func (p *Pages) embed(v *visit) error {
	v.framed = true
	q, err := p.inquire(v)
	if err != nil {
		return err
	}
	name, total, known, err := q.named()
	if err != nil {
		return err
	}
	if !known {
		if _, hits := q.identified(name); len(hits) == 1 {
			name = hits[0].Ref()
			known = true
			total = counter.Figures{}
		}
	}
	page := embedded{Figures: total, Scope: q.scope()}
	q.Repository = ""
	if !q.hasPeriod() {
		q.From, q.Until = 0, 0
		page.Scope = joined(v.say("period.all"), standardTitles[q.Standard.Name()])
	}
	if q.format != "" {
		return p.sendCounts(q, &report{documents: []store.Document{name}})
	}
	if known {
		if q.hasPeriod() || total == (counter.Figures{}) {
			page.Figures, err = q.now.Total(q.ctx, q.Question, name)
			if err != nil {
				return err
			}
		}
		page.Link = v.link(pathIn("documents", name.Repository, name.ID))
	}
	return render(v, embedView, v.say("site"), page)
}

// snippet is markup for a landing page.
type snippet struct{ Title, Advice, Code, Preview string }

func (p *Pages) snippets(q *inquiry, name store.Document) []snippet {
	if unresolved(name.ID) {
		return nil
	}
	base := p.in.Settings.Current().PublicURL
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
			path = withParameter(path, "lang="+q.lang.Code())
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
		{q.say("snippet.badge"), q.say("snippet.badge.advice"), fmt.Sprintf(`<a href="%s"><img src="%s" alt="%s"></a>`,
			public(chosen(pathIn("documents", name.Repository, name.ID))), public(badge), q.say("downloads")), q.root + badge},
		{q.say("snippet.embed"), q.say("snippet.embed.advice"), fmt.Sprintf(`<iframe src="%s" title="%s" width="300" height="140" frameborder="0" loading="lazy"></iframe>`,
			public(chosen(pathIn("embed", name.Repository, name.ID))), q.say("site")), ""},
		{q.say("snippet.pixel"), q.say("snippet.pixel.advice"), fmt.Sprintf(`<img src="%s" alt="" width="1" height="1">`,
			public("pixel.gif?repository="+url.QueryEscape(name.Repository)+"&document="+url.QueryEscape(name.ID))), ""},
	}
}

var _ = addTexts(texts{
	"embed.more":           {"Details", "Details"},
	"snippet":              {"Show these figures on your own page", "Diese Zahlen auf der eigenen Seite zeigen"},
	"snippet.open":         {"HTML to copy", "HTML zum Kopieren"},
	"snippet.badge":        {"Badge", "Badge"},
	"snippet.badge.advice": {"All downloads so far. For views, write metric=views.", "Alle bisherigen Downloads. Mit metric=views zeigt es die Aufrufe."},
	"snippet.embed":        {"Box", "Infobox"},
	"snippet.embed.advice": {"Downloads and views, with a link to this page.", "Downloads und Aufrufe, mit einem Link zu dieser Seite."},
	"snippet.pixel":        {"Counting pixel", "Zählpixel"},
	"snippet.pixel.advice": {"Only for IFABC views, on the landing page of a repository with the setting pixel = true.",
		"Nur für Aufrufe nach IFABC, auf der Dokumentseite eines Repositoriums mit der Einstellung pixel = true."},
})
