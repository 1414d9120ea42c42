package pages

import (
	"strconv"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
)

// compare finds a report's change against the period before, unless the request is for something else.
func (q *usageRequest) compare(r *report) (err error) {
	name := q.query.Get("list")
	if name == "change" || name == "" && q.format == "" {
		about := stats.Subject{Documents: r.documents, Collection: r.collection, Joined: r.shares}
		r.change, err = q.now.Change(q.ctx, q.Question, about, r.answer)
	}
	return err
}

// addChanges gives each tile its change, and says what was compared, or that nothing can be.
func (q *usageRequest) addChanges(r *report) {
	c := r.change
	if c == nil {
		if r.answer.Total != (counter.Figures{}) {
			r.Compared.Text = q.text("change.none")
		}
		return
	}
	changes := []string{q.growth(c.Now.Downloads, c.Before.Downloads), q.growth(c.Now.Views, c.Before.Views)}
	if q.Standard.HasUniques() {
		changes = append(changes, q.growth(c.Now.UniqueRequests, c.Before.UniqueRequests))
	}
	if q.Standard.HasRobots() {
		changes = append(changes, q.robotsBefore(c.Before.Figures))
	}
	for i, change := range changes {
		r.Tiles[i].Change = change
	}
	r.Compared = anchor{q.text("change.against", q.spanOf(c.Before.Days)), q.here("list", "change", "page", "")}
	if c.Now.Days != (stats.Days{From: q.From, Until: q.Until}) {
		r.Compared.Text = q.text("change.cut", q.spanOf(c.Now.Days), q.spanOf(c.Before.Days))
	}
}

func (q *usageRequest) spanOf(d stats.Days) string { return q.lang.span(d.From, d.Until) }

// growth writes a change in percent. Against nothing there is no percentage.
func (q *usageRequest) growth(now, before int64) string {
	switch {
	case now == before:
		return q.text("change.same")
	case before == 0:
		return q.text("change.new")
	case now > before:
		return "+" + q.lang.percent(now-before, before)
	}
	return "−" + q.lang.percent(before-now, before)
}

// robotsBefore names the earlier share, since a percentage of a percentage would mislead.
func (q *usageRequest) robotsBefore(f counter.Figures) string {
	if f == (counter.Figures{}) {
		return ""
	}
	return q.text("change.before", q.robotShare(f))
}

func (q *usageRequest) robotShare(f counter.Figures) string {
	robots := f.RobotViews + f.RobotDownloads
	return q.lang.percent(robots, max(1, robots+f.Views+f.Downloads))
}

// changeList has the period before and the chosen one, as far as they were compared.
func (q *usageRequest) changeList(c *stats.Change) *list {
	l := &list{name: "change", columns: []string{"from", "until"}, unranked: true}
	if c == nil {
		l.note = q.text("change.none")
		return l
	}
	stretches := []stats.Stretch{c.Before, c.Now}
	l.length = len(stretches)
	l.figures = func(i int) counter.Figures { return stretches[i].Figures }
	l.describe = func(i int) row {
		days := stretches[i].Days
		return row{keys: []string{days.From.String(), days.Until.String()}, label: q.spanOf(days)}
	}
	return l
}

// risingList ranks the rising documents of a collection, or of all if it is nil.
func (q *usageRequest) risingList(c *stats.Collection) (*list, error) {
	l := &list{
		name: "rising", numbers: 2, unranked: true, optional: true,
		columns: []string{"repository", "document", "title", "from", "until", "before_from", "before_until", "before_views", "before_downloads"},
	}
	name := q.query.Get("list")
	if name != l.name && (name != "" || q.format != "") {
		return l, nil
	}
	rises, err := q.now.Rising(q.ctx, q.Question, c)
	if len(rises) == 0 {
		return l, err
	}
	l.length = len(rises)
	l.note = q.text("note.rising", q.spanOf(rises[0].Now.Days), stats.RisingDays)
	l.figures = func(i int) counter.Figures { return rises[i].Now.Figures }
	l.describe = func(i int) row {
		now, before := rises[i].Now, rises[i].Before
		r := q.documentList([]stats.DocumentFigures{{Document: rises[i].Document}}).describe(0)
		r.detail = joined(q.text("rising.from", q.lang.Number(before.Downloads)), q.where(rises[i].Document.Repository))
		r.keys = append(r.keys, now.From.String(), now.Until.String(), before.From.String(), before.Until.String(),
			strconv.FormatInt(before.Views, 10), strconv.FormatInt(before.Downloads, 10))
		return r
	}
	return l, nil
}
