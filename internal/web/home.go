package web

import (
	"cmp"
	_ "embed"
	"html/template"
	"net/http"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/question"
	"github.com/footfall-stats/footfall/internal/store"
)

const topDocuments = 25

//go:embed templates/home.html
var homeSource string

var homeTemplate = template.Must(template.New("home").Parse(homeSource))

func (s *Site) home(w http.ResponseWriter, r *http.Request) {
	q, err := question.Parse(r.URL.Query().Get)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	q.Period = store.Total
	page := struct {
		Standard string
		Total    counter.Figures
		Top      []store.Sum
	}{Standard: q.Standard.Name()}
	keepTop := func() {
		slices.SortStableFunc(page.Top, func(a, b store.Sum) int {
			return cmp.Or(cmp.Compare(b.Downloads, a.Downloads), cmp.Compare(b.Views, a.Views))
		})
		page.Top = page.Top[:min(len(page.Top), topDocuments)]
	}
	err = s.Store.Sums(r.Context(), q, func(sum store.Sum) error {
		page.Total.Add(sum.Figures)
		if page.Top = append(page.Top, sum); len(page.Top) > 10*topDocuments {
			keepTop()
		}
		return nil
	})
	if err != nil {
		s.unavailable(w, r, err)
		return
	}
	keepTop()
	w.Header().Set("Content-Security-Policy", "default-src 'none'")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = homeTemplate.Execute(w, page)
}
