package pages

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/stats"
)

// LetterLogo is the content ID by which a letter's HTML refers to its logo.
const LetterLogo = "logo@footfall"

// Letter is one month's figures for an e-mail. It loads nothing when it is opened.
type Letter struct {
	Subject, Text, HTML string
	// Logo is nil if the letter has none.
	Logo     []byte
	LogoType string
}

// Stationery is what all letters of a site have in common.
type Stationery struct {
	Brand     Brand
	PublicURL string // without it, letters have no links to the pages
	// Contact is the e-mail address at which a recipient can stop the letters.
	Contact string
}

// letterData is the dot of letter.html.
type letterData struct {
	*monthly
	Subject, Site, SiteLink, Stop string
	Stripe, Accent                string
	HasLogo                       bool
}

// Write returns the letter about a topic's month, by the default standard.
func (s Stationery) Write(ctx context.Context, now *stats.State, topic stats.Topic, month event.Month, lang *Language) (Letter, error) {
	w := monthlyWriter{now: now, topic: topic, standard: counter.Default(), lang: lang}
	if s.PublicURL != "" {
		w.root = s.PublicURL + "/"
	}
	m, err := w.describe(ctx, month)
	if err != nil {
		return Letter{}, err
	}
	accent := cmp.Or(s.Brand.Accent, defaultAccent)
	data := letterData{
		monthly: m, Subject: lang.Text("letter.subject", m.Month, fmt.Sprintf("%.150s", m.Heading)),
		Site: cmp.Or(oneLine(s.Brand.Name), lang.Text("site")), SiteLink: s.Brand.Link, Stop: lang.Text("letter.stop", s.Contact),
		Stripe: hexColour(accent), Accent: hexColour(onLight(accent)),
		// Most mail programs show no SVG.
		HasLogo: s.Brand.logo != nil && s.Brand.logoType != svgType,
	}
	letter := Letter{Subject: data.Subject, Text: data.plain()}
	if data.HasLogo {
		letter.Logo = s.Brand.logo
		letter.LogoType = s.Brand.logoType
	}
	letter.HTML, err = fillMonthly("letter.html", data)
	return letter, err
}

// plain returns the letter as text. It leaves the wrapping of lines to the mail program.
func (d letterData) plain() string {
	figures := func(label string, f counter.Figures) string {
		return d.Text("monthly.figures", label, d.Number(f.Downloads), d.Number(f.Views))
	}
	lines := []string{d.Heading, "", figures(d.Month, d.Total)}
	if d.Before != "" {
		lines = append(lines, d.Before)
	}
	for _, ranking := range d.Rankings {
		lines = append(lines, "", ranking.Title)
		for i, row := range ranking.Rows {
			lines = append(lines, fmt.Sprintf("%d. %s", i+1, figures(row.Text, row.Figures)))
		}
	}
	if d.Link != "" {
		lines = append(lines, "", d.Text("letter.more"), d.Link)
	}
	lines = append(lines, "", d.Text("monthly.method", d.Standard), "", d.Stop)
	if d.TranslationNote != "" {
		lines = append(lines, "", d.TranslationNote)
	}
	lines = append(lines, "", "-- ", d.Site)
	if d.SiteLink != "" {
		lines = append(lines, d.SiteLink)
	}
	return strings.Join(lines, "\n") + "\n"
}
