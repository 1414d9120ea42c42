package pages

import (
	"errors"
	"html/template"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

var reportView = newView("report.html")

// report is a page of figures: about everything, a search, a document, a work, an author or a collection.
type report struct {
	Kind, Heading string
	People, Facts []anchor
	Search        *searchBox
	Notices       []notice
	Form          form
	Scope, Ever   string
	Tiles         []tile
	Compared      anchor          // says what the tiles' changes compare
	First         []template.HTML // the chart, and the map beside it
	Beside        []beside
	Earlier       []beside
	Wide, Narrow  []template.HTML
	Snippets      []snippet
	Back          string // from a table's own page
	CSV, JSON     string

	answer     *stats.Answer     // nil for a search
	unranked   bool              // the answer has only totals, and nothing is compared
	documents  []store.Document  // nil for all
	shares     bool              // the figures are the documents' shares in their works
	collection *stats.Collection // nil unless the page is about one
	change     *stats.Change     // nil if nothing can be compared
	lead       *list             // as wide as the page; may be nil
	lists      []*list
	verdicts   map[counter.Verdict]int64 // to be explained; may be nil
	// allTime returns the total for a question without a period. It is nil where that costs too much.
	allTime func(stats.Question) (counter.Figures, error)
}

// anchor is a text, and a link if it has one.
type anchor struct{ Text, Link string }

type notice struct{ Text, Command string }

// beside is a line of figures that reach beyond the page's document.
type beside struct {
	ID, Label, Figures string
	Source             []anchor
}

type tile struct{ Class, Label, Value, Detail, Change string }

// sendReport answers with a whole report or one of its lists, in the format asked for.
func (p *Pages) sendReport(q *usageRequest, r *report) error {
	if r.answer != nil {
		q.earlier = q.earlierTrend(r.documents)
	}
	if r.answer != nil && !r.unranked {
		if err := q.compare(r); err != nil {
			return err
		}
	}
	chosen, err := q.chosenList(r)
	switch {
	case err != nil:
		return err
	case q.format != "" && chosen != nil:
		return p.sendList(q, chosen)
	case q.format != "":
		return p.sendCounts(q, r)
	}
	if q.hasFeed {
		r.Facts = append(r.Facts, q.offerFeed())
	}
	r.Scope = q.scope()
	r.Notices = append(q.notices(r), r.Notices...)
	r.CSV = q.here("list", "", "page", "", "format", "csv")
	r.JSON = q.here("list", "", "page", "", "format", "json")
	r.lists = slices.DeleteFunc(r.lists, func(l *list) bool { return l.hidden || l.optional && l.length == 0 })
	switch {
	case chosen != nil:
		r.Wide = []template.HTML{q.largeMap(chosen, r.answer), q.pagedCard(chosen)}
		r.Back = q.here("list", "", "page", "")
		r.Snippets = nil
		r.Ever = ""
	case r.answer == nil:
		for _, l := range r.lists {
			r.Wide = append(r.Wide, q.topCard(l))
		}
		if r.lead.length > 0 {
			r.Wide = append(r.Wide, q.pagedCard(r.lead))
		}
	default:
		if err := q.addEarlier(r); err != nil {
			return err
		}
		r.Tiles, r.First = q.tiles(r.answer.Total), []template.HTML{q.trendCard(r.answer)}
		if !r.unranked {
			q.addChanges(r)
		}
		q.addMap(r)
		if r.lead != nil {
			r.Wide = append(r.Wide, q.topCard(r.lead))
		}
		for _, l := range r.lists {
			r.Narrow = append(r.Narrow, q.topCard(l))
		}
		if len(r.verdicts) > 0 {
			r.Narrow = append(r.Narrow, q.explanationCard(r.verdicts))
		}
	}
	return render(q.request, reportView, r.Heading, r)
}

func (q *usageRequest) chosenList(r *report) (*list, error) {
	name := q.query.Get("list")
	if name == "" {
		return nil, nil
	}
	if name == "trend" && r.answer != nil {
		from, until := q.days()
		return q.trendList(r.answer.Trend(q.step(), from, until), q.step()), nil
	}
	if name == "change" && r.answer != nil {
		return q.changeList(r.change), nil
	}
	for _, l := range append(r.lists, r.lead) {
		if l != nil && l.name == name {
			return l, nil
		}
	}
	return nil, &stats.ParameterError{Parameter: "list", Err: errors.New("no such table")}
}

func (q *usageRequest) notices(r *report) (notices []notice) {
	switch first, _ := q.now.Span(); {
	case first == 0:
		notices = append(notices, notice{q.text("notice.empty"), "footfall import access.log"})
	case q.now.Directory.Size() == 0:
		notices = append(notices, notice{q.text("notice.catalog"), "footfall catalog harvest OAI-URL"})
	}
	if a := r.answer; a != nil {
		if !a.Made.IsZero() {
			notices = append(notices, notice{Text: q.text("notice.lag", q.lang.time(a.Made))})
		}
		if slices.ContainsFunc(a.Documents[:min(topRows, len(a.Documents))], func(d stats.DocumentFigures) bool { return unresolved(d.Document.ID) }) {
			notices = append(notices, notice{Text: q.text("notice.unresolved")})
		}
	}
	return notices
}

func (q *usageRequest) tiles(f counter.Figures) []tile {
	number := q.lang.Number
	tiles := []tile{
		{"downloads", q.text("downloads"), number(f.Downloads), q.text("tile.downloads"), ""},
		{"views", q.text("views"), number(f.Views), q.text("tile.views"), ""},
	}
	if q.Standard.HasUniques() {
		tiles = append(tiles, tile{"", q.text("tile.unique"), number(f.UniqueRequests), q.text("tile.unique.detail", number(f.UniqueInvestigations)), ""})
	}
	if robots := f.RobotViews + f.RobotDownloads; q.Standard.HasRobots() {
		tiles = append(tiles, tile{"", q.text("tile.robots"), q.robotShare(f), q.text("tile.robots.detail", number(robots)), ""})
	}
	return tiles
}
