package web

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/zeebo/xxh3"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// badgeRoute is the pattern that Handler answers.
const badgeRoute = "GET /badge/{repository}/{id...}"

//go:embed badge.svg
var drawing string

var picture = template.Must(template.New("badge").Parse(drawing))

// label is a metric's name, with its width in Verdana at 11 px.
type label struct {
	text  string
	width int
}

type wording struct {
	tag              language.Tag
	downloads, views label
	from, until      string
}

var wordings = map[string]wording{
	"en": {language.English, label{"Downloads", 60}, label{"Views", 33}, "from", "until"},
	"de": {language.German, label{"Downloads", 60}, label{"Aufrufe", 41}, "ab", "bis"},
}

// wish is what a badge's parameters ask for.
type wish struct {
	stats.Question
	wording
	ofViews bool
}

func parse(query string) (w wish, err error) {
	parameters, err := stats.Parameters(query)
	if err != nil {
		return w, err
	}
	q, err := stats.ParseQuery(parameters.Get)
	if err != nil {
		return w, err
	}
	w.Question = stats.Question{Standard: q.Standard, From: q.From, Until: q.Until}
	metric := cmp.Or(parameters.Get("metric"), "downloads")
	lang := cmp.Or(parameters.Get("lang"), "en")
	w.ofViews = metric == "views"
	if !w.ofViews && metric != "downloads" {
		return w, fmt.Errorf("metric: %q is not a metric; choose downloads or views", metric)
	}
	var ok bool
	w.wording, ok = wordings[lang]
	if !ok {
		return w, fmt.Errorf("lang: %q is not a language of the badge; choose en or de", lang)
	}
	return w, nil
}

// badgeHandler draws the badges. A document that is unknown may be new, so it gets a 0.
func badgeHandler(source *stats.Source) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'none'; sandbox")
		h.Set("Access-Control-Allow-Origin", "*")
		h.Set("Cross-Origin-Resource-Policy", "cross-origin")
		id, ok := strings.CutSuffix(r.PathValue("id"), ".svg")
		if !ok || id == "" {
			http.Error(w, "A badge is at /badge/REPOSITORY/ID.svg.", http.StatusNotFound)
			return
		}
		wish, err := parse(r.URL.RawQuery)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		var image bytes.Buffer
		var total counter.Figures
		now, err := source.Now(r.Context())
		if err == nil {
			total, err = now.Total(r.Context(), wish.Question, store.Document{Repository: r.PathValue("repository"), ID: id})
		}
		if err == nil {
			err = picture.Execute(&image, wish.layOut(total.Views, total.Downloads))
		}
		if err != nil {
			if r.Context().Err() == nil {
				slog.Error("cannot read the store", "route", r.Pattern, "error", err)
			}
			h.Set("Retry-After", "60")
			http.Error(w, "The statistics cannot be read just now. Try again in a minute.", http.StatusServiceUnavailable)
			return
		}
		h.Set("Content-Type", "image/svg+xml; charset=utf-8")
		h.Set("Cache-Control", "public, max-age=300")
		h.Set("ETag", fmt.Sprintf(`"%016x"`, xxh3.Hash(image.Bytes())))
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(image.Bytes()))
	})
}

// layout places the two texts. They are fitted to their widths, so any font will do.
type layout struct {
	Lang, Title, Label, Figure               string
	Views                                    bool
	LabelWidth, Divide, FigureX, FigureWidth int
	Width                                    int
}

func (w wish) layOut(views, downloads int64) layout {
	const labelX, margin, digit, separator = 23, 7, 8, 4
	name, n := w.downloads, downloads
	if w.ofViews {
		name, n = w.views, views
	}
	l := layout{Lang: w.tag.String(), Label: name.text, LabelWidth: name.width, Views: w.ofViews, Figure: message.NewPrinter(w.tag).Sprintf("%d", n)}
	digits := len(fmt.Sprint(n))
	l.FigureWidth = digits*digit + (len(l.Figure)-digits)*separator
	l.Divide = labelX + name.width + margin
	l.FigureX = l.Divide + margin
	l.Width = l.FigureX + l.FigureWidth + margin

	scope := w.Standard.Name()
	if w.From != 0 {
		scope += " " + w.from + " " + w.From.String()
	}
	if w.Until != 0 {
		scope += " " + w.until + " " + w.Until.String()
	}
	l.Title = fmt.Sprintf("%s: %s (%s)", l.Label, l.Figure, scope)
	return l
}
