package web

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"log/slog"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/web/pages"
)

// badgeRoute is the pattern that badgeHandler answers.
const badgeRoute = "GET /badge/{repository}/{id...}"

//go:embed badge.svg
var drawing string

var picture = template.Must(template.New("badge").Parse(drawing))

// badge is what the parameters of a badge's URL ask for.
type badge struct {
	stats.Selection
	lang   *pages.Language
	labels []string // of the earlier figures in its total
}

func parseBadge(query string) (b badge, err error) {
	parameters, err := stats.Parameters(query)
	if err != nil {
		return b, err
	}
	b.Selection, err = stats.ParseSelection(parameters.Get, stats.Defaults{Metric: "downloads"})
	if err != nil {
		return b, err
	}
	b.Repository = "" // The path names the repository.
	code := cmp.Or(parameters.Get("lang"), pages.DefaultLanguage)
	b.lang = pages.FindLanguage(code)
	if b.lang == nil {
		return b, fmt.Errorf("lang: %q is not a language of the badge; choose one of %s", code, strings.Join(pages.LanguageCodes(), ", "))
	}
	return b, nil
}

// draw returns the badge of a document as SVG.
func (b badge) draw(ctx context.Context, source *stats.Source, repository, id string) ([]byte, error) {
	now, err := source.Now(ctx)
	if err != nil {
		return nil, err
	}
	match, err := now.FindDocuments(ctx, repository, id)
	if err != nil {
		return nil, err
	}
	var total counter.Figures
	if len(match.Documents) == 1 {
		total, err = now.Total(ctx, b.Question, match.Documents[0])
		if err != nil {
			return nil, err
		}
	}
	if len(match.Documents) == 1 && b.From == 0 && b.Until == 0 {
		for _, s := range now.Earlier(b.Question, match.Documents) {
			total.Views += s.Views
			total.Downloads += s.Downloads
			b.labels = append(b.labels, s.Label)
		}
	}
	var image bytes.Buffer
	if err := picture.Execute(&image, b.layOut(total.Views, total.Downloads)); err != nil {
		return nil, fmt.Errorf("drawing a badge: %w", err)
	}
	return image.Bytes(), nil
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
		b, err := parseBadge(r.URL.RawQuery)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		image, err := b.draw(r.Context(), source, r.PathValue("repository"), stats.PathID(id, r.URL.Query()))
		if err != nil {
			if r.Context().Err() == nil {
				slog.Error("cannot read the store", "route", r.Pattern, "error", err)
			}
			tryLater(w)
			return
		}
		h.Set("Content-Type", "image/svg+xml; charset=utf-8")
		h.Set("Cache-Control", "public, max-age=300")
		h.Set("ETag", fmt.Sprintf(`"%016x"`, xxh3.Hash(image)))
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(image))
	})
}

// layout places the two texts. They are fitted to their widths, so any font will do.
type layout struct {
	Lang, Title, Label, Figure               string
	Views                                    bool
	LabelWidth, Divide, FigureX, FigureWidth int
	Width                                    int
}

func (b badge) layOut(views, downloads int64) layout {
	const labelX, margin, digitWidth, separatorWidth = 23, 7, 8, 4
	l := layout{Lang: b.lang.Code, Label: b.lang.Text(b.Metric), LabelWidth: b.lang.BadgeWidths[b.Metric], Views: b.Metric == "views"}
	n := downloads
	if l.Views {
		n = views
	}
	l.Figure = b.lang.Number(n)
	digits := len(strconv.FormatInt(n, 10))
	separators := utf8.RuneCountInString(l.Figure) - digits
	l.FigureWidth = digits*digitWidth + separators*separatorWidth
	l.Divide = labelX + l.LabelWidth + margin
	l.FigureX = l.Divide + margin
	l.Width = l.FigureX + l.FigureWidth + margin

	scope := strings.Join(append([]string{b.Standard.Name()}, b.labels...), " + ")
	if b.From != 0 {
		scope += " " + b.lang.Text("badge.from", b.From)
	}
	if b.Until != 0 {
		scope += " " + b.lang.Text("badge.until", b.Until)
	}
	l.Title = b.lang.Text("label", l.Label, l.Figure) + " (" + scope + ")"
	return l
}
