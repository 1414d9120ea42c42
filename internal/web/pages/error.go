package pages

import (
	"net/http"

	"github.com/footfall-stats/footfall/internal/stats"
)

var errorView = newView("error.html")

type errorPage struct {
	Heading, Cause, Advice string
	Back                   string // the page without the wrong parameter
	Search                 *searchBox
}

func (v *request) sendError(t errorPage) error {
	if format := v.query.Get("format"); format == "csv" || format == "json" {
		v.send("text/plain; charset=utf-8", []byte(t.Cause+" "+t.Advice+"\n"))
		return nil
	}
	return render(v, errorView, t.Heading, t)
}

func (v *request) refuse(wrong *stats.ParameterError) error {
	v.status = http.StatusBadRequest
	name := wrong.Parameter
	return v.sendError(errorPage{
		Heading: v.text("wrong"), Cause: v.text("wrong.value", name, v.query.Get(name)), Advice: v.text("wrong." + name), Back: v.here(name, ""),
	})
}

// missing says that there is no document, author or collection with an id, and offers to search for it.
func (v *request) missing(kind, id string) error {
	v.status = http.StatusNotFound
	return v.sendError(errorPage{Heading: v.text("missing"), Cause: v.text("missing."+kind, id), Advice: v.text("missing.advice"), Search: v.searchBox(id)})
}

func noPage(v *request) error {
	if v.r.Method != http.MethodGet && v.r.Method != http.MethodHead {
		v.w.Header().Set("Allow", "GET, HEAD")
		http.Error(v.w, "Only GET and HEAD are answered here.", http.StatusMethodNotAllowed)
		return nil
	}
	v.status = http.StatusNotFound
	return v.sendError(errorPage{Heading: v.text("missing"), Cause: v.text("missing.page"), Advice: v.text("missing.advice"), Search: v.searchBox("")})
}
