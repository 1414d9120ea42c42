package pages

import (
	"net/http"

	"github.com/footfall-stats/footfall/internal/stats"
)

var troubleView = newView("trouble.html")

type trouble struct {
	Heading, Cause, Advice string
	Back                   string // the page without the wrong parameter
	Search                 *searchBox
}

func (v *visit) sendTrouble(t trouble) error {
	if format := v.query.Get("format"); format == "csv" || format == "json" {
		v.send("text/plain; charset=utf-8", []byte(t.Cause+" "+t.Advice+"\n"))
		return nil
	}
	return render(v, troubleView, t.Heading, t)
}

func (v *visit) refuse(wrong *stats.ParameterError) error {
	v.status = http.StatusBadRequest
	name := wrong.Parameter
	return v.sendTrouble(trouble{
		Heading: v.say("wrong"), Cause: v.say("wrong.value", name, v.query.Get(name)), Advice: v.say("wrong." + name), Back: v.here(name, ""),
	})
}

// missing says that there is no document, author or collection with an id, and offers to search for it.
func (v *visit) missing(kind, id string) error {
	v.status = http.StatusNotFound
	return v.sendTrouble(trouble{Heading: v.say("missing"), Cause: v.say("missing."+kind, id), Advice: v.say("missing.advice"), Search: v.searchBox(id)})
}

func noPage(v *visit) error {
	if v.r.Method != http.MethodGet && v.r.Method != http.MethodHead {
		v.w.Header().Set("Allow", "GET, HEAD")
		http.Error(v.w, "Only GET and HEAD are answered here.", http.StatusMethodNotAllowed)
		return nil
	}
	v.status = http.StatusNotFound
	return v.sendTrouble(trouble{Heading: v.say("missing"), Cause: v.say("missing.page"), Advice: v.say("missing.advice"), Search: v.searchBox("")})
}
