package pages

import (
	"context"
	"fmt"
	"html/template"
	"net/url"
	"strings"
	"sync"
	"unicode"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/stats"
)

// monthlyRows is how many documents and countries an entry or a letter names.
const monthlyRows = 5

var monthlyTemplates = sync.OnceValue(func() *template.Template {
	return template.Must(template.ParseFS(templates, "templates/entry.html", "templates/letter.html"))
})

// monthly is what a feed's entry and a letter say about one month. Its texts are single lines.
type monthly struct {
	*Language
	Heading, Month, Standard string
	Link                     string // to the month's page; empty if the site's address is unknown
	Total                    counter.Figures
	Before                   string // the figures of the month before, if the store has it
	Rankings                 []monthlyRanking
}

type monthlyRanking struct {
	Title string
	Rows  []monthlyRow
}

type monthlyRow struct {
	anchor
	counter.Figures
}

// monthlyWriter describes the months of one topic.
type monthlyWriter struct {
	now      *stats.State
	topic    stats.Topic
	standard *counter.Standard
	lang     *Language
	root     string // leads to the top of the site, and ends in a slash; empty for no links
}

func (w monthlyWriter) describe(ctx context.Context, month event.Month) (*monthly, error) {
	a, err := w.now.InMonth(ctx, w.topic, w.standard, month)
	if err != nil {
		return nil, err
	}
	m := &monthly{
		Language: w.lang, Heading: w.heading(), Month: w.lang.month(month), Standard: w.lang.standardTitle(w.standard.Name()),
		Link: w.link(w.path(), month), Total: a.Total,
	}
	if w.now.HasMonth(month - 1) {
		before, err := w.now.InMonth(ctx, w.topic, w.standard, month-1)
		if err != nil {
			return nil, err
		}
		m.Before = w.lang.Text("monthly.figures", w.lang.month(month-1), w.lang.Number(before.Total.Downloads), w.lang.Number(before.Total.Views))
	}
	for _, ranking := range []monthlyRanking{w.documents(a, month), w.countries(a)} {
		if len(ranking.Rows) > 0 {
			m.Rankings = append(m.Rankings, ranking)
		}
	}
	return m, nil
}

func (w monthlyWriter) heading() string {
	if w.topic == (stats.Topic{}) {
		return w.lang.Text("monthly.site")
	}
	return oneLine(w.topic.Name())
}

func (w monthlyWriter) documents(a *stats.Answer, month event.Month) monthlyRanking {
	titles := usageRequest{request: &request{lang: w.lang}, now: w.now}
	ranking := monthlyRanking{Title: w.lang.Text("monthly.documents")}
	for _, d := range a.Documents {
		if len(ranking.Rows) == monthlyRows || d.Views+d.Downloads == 0 {
			break
		}
		path := pathIn("documents", d.Document.Repository, d.Document.ID)
		if w.topic.Author != nil && w.now.Directory.Work(d.Document) != nil {
			path = pathOf("works", w.now.Directory.WorkID(d.Document))
		}
		ranking.Rows = append(ranking.Rows, monthlyRow{anchor{oneLine(titles.title(d.Document)), w.link(path, month)}, d.Figures})
	}
	return ranking
}

func (w monthlyWriter) countries(a *stats.Answer) monthlyRanking {
	ranking := monthlyRanking{Title: w.lang.Text("monthly.countries")}
	for _, c := range a.Countries {
		if c.Name != "" && len(ranking.Rows) < monthlyRows {
			ranking.Rows = append(ranking.Rows, monthlyRow{anchor{Text: oneLine(w.lang.country(c.Name))}, c.Figures})
		}
	}
	return ranking
}

// path returns that of the topic's page.
func (w monthlyWriter) path() string {
	switch t := w.topic; {
	case t.Author != nil:
		return pathOf("authors", t.Author.ID)
	case t.Collection != nil:
		return pathIn("collections", t.Collection.Repository, t.Collection.ID)
	}
	return ""
}

// link leads to a page with the same figures. A month of 0 leaves the period to the page.
func (w monthlyWriter) link(path string, month event.Month) string {
	if w.root == "" {
		return ""
	}
	query := url.Values{"lang": {w.lang.Code}}
	if month != 0 {
		query.Set("from", month.String())
		query.Set("until", month.String())
	}
	if w.standard != counter.Default() {
		query.Set("standard", w.standard.Name())
	}
	if w.topic.Repository != "" {
		query.Set("repository", w.topic.Repository)
	}
	return withParameter(w.root+path, query.Encode())
}

// oneLine keeps a name from starting a new line or header, and from turning the text around it.
func oneLine(text string) string {
	isGap := func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
	}
	return strings.Join(strings.FieldsFunc(text, isGap), " ")
}

func fillMonthly[Data any](file string, data Data) (string, error) {
	var filled strings.Builder
	err := monthlyTemplates().ExecuteTemplate(&filled, file, data)
	if err != nil {
		return "", fmt.Errorf("filling in %s: %w", file, err)
	}
	return filled.String(), nil
}
