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

var _ = addTexts(texts{
	"wrong":       {"This address cannot be answered", "Diese Adresse ist fehlerhaft"},
	"wrong.value": {"The parameter “%s” cannot be “%.100s”.", "Der Parameter „%s“ kann nicht „%.100s“ lauten."},
	"wrong.back":  {"Show the page without this parameter", "Seite ohne diesen Parameter anzeigen"},
	"wrong.from":  {"Write a day, a month or a year: 2026-03-01, 2026-03 or 2026.", "Geben Sie einen Tag, einen Monat oder ein Jahr an: 2026-03-01, 2026-03 oder 2026."},
	"wrong.until": {"Write a day, a month or a year that is not before the first day: 2026-03-31, 2026-03 or 2026.",
		"Geben Sie einen Tag, einen Monat oder ein Jahr an, nicht vor dem ersten Tag: 2026-03-31, 2026-03 oder 2026."},
	"wrong.standard": {"Choose counter5, counter3, logec, ifabc, irs or awstats.", "Möglich sind counter5, counter3, logec, ifabc, irs und awstats."},
	"wrong.by":       {"Choose day, month, year or total.", "Möglich sind day, month, year und total."},
	"wrong.format":   {"Choose csv or json.", "Möglich sind csv und json."},
	"wrong.page":     {"Pages are numbered 1, 2, 3 and so on.", "Die Seiten sind mit 1, 2, 3 usw. nummeriert."},
	"wrong.list":     {"This page has no table of that name.", "Diese Seite hat keine Tabelle dieses Namens."},

	"missing":      {"Not found", "Nicht gefunden"},
	"missing.page": {"There is no page at this address.", "Unter dieser Adresse gibt es keine Seite."},
	"missing.document": {"The document “%.200s” is not in the catalog, and no use of it has been counted yet.",
		"Das Dokument „%.200s“ steht nicht im Katalog, und bisher wurde kein Zugriff darauf gezählt."},
	"missing.author":     {"The catalog has no single author “%.200s”.", "„%.200s“ lässt sich im Katalog keiner Person eindeutig zuordnen."},
	"missing.collection": {"The catalog has no collection “%.200s”.", "Der Katalog enthält keine Sammlung „%.200s“."},
	"missing.advice":     {"Try a search by title, author, DOI, URN or handle.", "Versuchen Sie es mit einer Suche nach Titel, Name, DOI, URN oder Handle."},
})
