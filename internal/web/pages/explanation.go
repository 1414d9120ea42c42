package pages

import (
	"html/template"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
)

// explanationCard leads from all requests to the counted ones.
func (q *inquiry) explanationCard(verdicts map[counter.Verdict]int64) template.HTML {
	e := stats.Explain(q.Standard, verdicts)
	m := &markup{}
	m.Grow(2 * kibibyte)
	m.add(`<section class="card" id="explanation"><header><h2 id="explanation-title">`, q.say("explanation"),
		`</h2></header><table aria-labelledby="explanation-title"><thead><tr><th scope="col">`, q.say("explanation.requests"),
		`</th><th scope="col" class="n">`, q.say("downloads"), `</th><th scope="col" class="n">`, q.say("views"), "</th></tr></thead><tbody>")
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
	row("<tr>", q.say("explanation.all"), "", "", e.All)
	for _, step := range e.LeftOut {
		label, detail := q.stepTexts(step)
		row("<tr>", label, detail, "−", step.Requests)
	}
	row(`<tr aria-current="true">`, q.say("explanation.counted", q.lang.standardTitle(q.Standard.Name())), "", "", e.Counted)
	m.add(`</tbody></table><p class="muted">`, q.say("explanation.note"), "</p></section>")
	return m.html()
}

func (q *inquiry) stepTexts(step stats.Step) (label, detail string) {
	d := q.Standard.Definition()
	switch key := "explanation." + step.Reason; step.Fate {
	case counter.WrongStatus:
		return q.say(key, step.Status), ""
	case counter.Robot:
		if rule := "method.rule." + step.Rule; q.lang.Texts[rule] != "" {
			return q.say(key, q.say(rule)), ""
		}
		return q.say(key, step.Rule), ""
	case counter.LogEcRobotsTxt:
		return q.say("explanation.robot", "LogEc"), q.say(key)
	case counter.LogEcAddress:
		return q.say("explanation.robot", "LogEc"), q.say(key, q.lang.Number(int64(d.MaxDocuments)))
	case counter.LogEcNetwork:
		return q.say("explanation.robot", "LogEc"), q.say(key, d.MaxStockPercent)
	case counter.Incomplete:
		return q.say(key), q.say(key+".is", d.CompletePercent)
	case counter.Repeat:
		return q.say(key), q.repeats(d)
	default:
		return q.say("explanation.method"), q.say("explanation.method.is")
	}
}
