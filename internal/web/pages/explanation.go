package pages

import (
	"html/template"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
)

// explanationCard leads from all requests to the counted ones.
func (q *usageRequest) explanationCard(verdicts map[counter.Verdict]int64) template.HTML {
	e := stats.Explain(q.Standard, verdicts)
	m := &markup{}
	m.Grow(2 * kibibyte)
	m.add(`<section class="card" id="explanation"><header><h2 id="explanation-title">`, q.text("explanation"),
		`</h2></header><table aria-labelledby="explanation-title"><thead><tr><th scope="col">`, q.text("explanation.requests"),
		`</th><th scope="col" class="n">`, q.text("column.downloads"), `</th><th scope="col" class="n">`, q.text("column.views"), "</th></tr></thead><tbody>")
	row := func(open, label, detail, sign string, r stats.Requests) {
		m.add(open+`<th scope="row">`, label)
		if detail != "" {
			m.add(" <small>", detail, "</small>")
		}
		m.add("</th>")
		for _, n := range [...]int64{r.Downloads, r.Views} {
			if n == 0 {
				m.add(`<td class="n">0</td>`)
			} else {
				m.add(`<td class="n">`, sign+q.lang.Number(n), "</td>")
			}
		}
		m.add("</tr>\n")
	}
	row("<tr>", q.text("explanation.all"), "", "", e.All)
	for _, step := range e.LeftOut {
		label, detail := q.stepTexts(step)
		row("<tr>", label, detail, "−", step.Requests)
	}
	row(`<tr aria-current="true">`, q.text("explanation.counted", q.lang.standardTitle(q.Standard.Name())), "", "", e.Counted)
	m.add(`</tbody></table><p class="muted">`, q.text("explanation.note"), "</p></section>")
	return m.html()
}

func (q *usageRequest) stepTexts(step stats.Step) (label, detail string) {
	d := q.Standard.Definition()
	switch key := "explanation." + step.Reason; step.Fate {
	case counter.WrongStatus:
		return q.text(key, step.Status), ""
	case counter.Robot:
		if rule := "method.rule." + step.Rule; q.lang.Texts[rule] != "" {
			return q.text(key, q.text(rule)), ""
		}
		return q.text(key, step.Rule), ""
	case counter.LogEcRobotsTxt:
		return q.text("explanation.robot", "LogEc"), q.text(key)
	case counter.LogEcAddress:
		return q.text("explanation.robot", "LogEc"), q.text(key, q.lang.Number(int64(d.MaxDocuments)))
	case counter.LogEcNetwork:
		return q.text("explanation.robot", "LogEc"), q.text(key, d.MaxStockPercent)
	case counter.Incomplete:
		return q.text(key), q.text(key+".is", d.CompletePercent)
	case counter.OtherSource, counter.NotDocument, counter.SameView:
		return q.text(key), q.text(key + ".is")
	case counter.Repeat:
		return q.text(key), q.repeats(d)
	default:
		return q.text("explanation.method"), q.text("explanation.method.is")
	}
}
