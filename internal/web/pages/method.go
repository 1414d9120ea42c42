package pages

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/history"
)

var methodView = newView("method.html")

// statement is one entry of a list on the method page. Its date may be empty.
type statement struct{ Name, Date, Description string }

// methodPage is public, so it says of the operator's addresses only that there are some.
type methodPage struct {
	// Outdated is set if some figures were made under other rules than these.
	Outdated                                    bool
	Standards                                   []standardAccount
	Terms, Decisions, Lists, Behaviour, Privacy []statement
}

type standardAccount struct {
	Name, Source, Statuses, User, Repeats string
	Default                               bool
	Notes                                 []string
}

func (p *Pages) method(v *request) error {
	ctx := v.r.Context()
	settings := p.counts.Settings.Current()
	rules, err := p.counts.Rules(ctx)
	if err != nil {
		return err
	}
	backlog, err := rules.Backlog(ctx, p.counts.Store)
	if err != nil {
		return err
	}
	months, err := p.counts.Store.Months(ctx)
	if err != nil {
		return err
	}
	held, err := p.counts.Catalog(ctx)
	if err != nil {
		return err
	}
	earlier, err := history.Keys(ctx, p.counts.Store)
	if err != nil {
		return err
	}
	page := methodPage{
		Outdated: len(backlog.OtherRules) > 0,
		Terms:    v.statements("view", "download", "link", "visitor"),
		Decisions: append([]statement{v.statement("zone", p.counts.Zone.String())},
			v.statements("months", "works", "edge", "statuses", "redirects", "walls", "implied", "lines", "revision")...),
		Privacy: v.statements("pseudonyms", "kept", "public"),
	}
	if slices.ContainsFunc(settings.Repositories, func(r config.Repository) bool { return r.TrustLogins }) {
		page.Terms = append(page.Terms, v.statement("logins"))
	}
	page.Decisions = append(page.Decisions, v.sources(rules.Settings()))
	if len(earlier) > 0 {
		page.Decisions = append(page.Decisions, v.statement("earlier"))
	}
	for _, s := range counter.Standards() {
		page.Standards = append(page.Standards, v.accountOf(s, rules.Settings(), held.Stock))
	}
	page.Lists, page.Behaviour = v.robotRules(rules)
	if len(p.databases()) > 0 {
		page.Privacy = append(page.Privacy, v.statement("countries"))
	}
	page.Privacy = append(page.Privacy, v.retention(settings.Retention, months))
	return render(v, methodView, v.text("method.title"), page)
}

// statement takes its name from the text method.KEY, and its description from method.KEY.is.
func (v *request) statement(key string, args ...any) statement {
	return statement{Name: v.text("method." + key), Description: v.text("method."+key+".is", args...)}
}

func (v *request) statements(keys ...string) (list []statement) {
	for _, key := range keys {
		list = append(list, v.statement(key))
	}
	return list
}

// sources states which kind of source counts, with the order of each repository that has its own.
func (v *request) sources(settings *config.Settings) statement {
	s := v.statement("sources")
	for _, r := range settings.Repositories {
		var kinds []string
		for _, kind := range r.Prefer {
			kinds = append(kinds, v.text("method.sources."+config.SourceName(kind)))
		}
		if kinds != nil {
			s.Description += " " + v.text("method.sources.order", r.Name, strings.Join(kinds, ", "))
		}
	}
	return s
}

// robotRules states the rules that are in force.
func (v *request) robotRules(rules *counting.Rules) (lists, behaviour []statement) {
	settings := rules.Settings()
	own := settings.RobotLists
	unused := map[filter.Rule]bool{
		filter.InternalAddress:       len(settings.Addresses.Internal) == 0,
		filter.AdministrativeAddress: len(settings.Addresses.Administrative) == 0,
		filter.BlockedAgent:          len(own.BlockAgents) == 0,
		filter.BlockedNetwork:        len(own.BlockNetworks) == 0,
		// An installed list is among the sources.
		filter.CounterPattern: true,
		filter.CounterAI:      true,
	}
	for _, source := range rules.Lists().Sources() {
		s := v.statement("rule." + source.Rule.String())
		s.Name, s.Date = s.Name+" "+source.Version, source.Date
		if day, err := event.ParseDay(source.Date); err == nil {
			s.Date = v.lang.day(day)
		}
		lists = append(lists, s)
		unused[source.Rule] = true
	}
	for _, rule := range filter.Rules() {
		switch s := v.ruleStatement(rule); {
		case unused[rule]:
		case rule.Listed():
			lists = append(lists, s)
		case settings.Robots.Behaviour && !settings.Robots.Off[rule.String()]:
			behaviour = append(behaviour, s)
		}
	}
	if len(own.AllowAgents) > 0 {
		lists = append(lists, v.statement("allowed-agents"))
	}
	if len(own.AllowNetworks) > 0 {
		lists = append(lists, v.statement("allowed-networks"))
	}
	return lists, behaviour
}

func (v *request) accountOf(s *counter.Standard, settings *config.Settings, stock func(repository string) int) standardAccount {
	d := s.Definition()
	var statuses []string
	for _, status := range d.Statuses {
		statuses = append(statuses, strconv.Itoa(status))
	}
	a := standardAccount{
		Name: s.Name(), Default: s == counter.Default(), Source: v.text("method.source." + s.Name()),
		Statuses: strings.Join(statuses, ", "), User: v.text("method.user." + d.User), Repeats: v.repeats(d),
	}
	if s.HasUniques() {
		a.Notes = append(a.Notes, v.text("method.uniques"))
	}
	if d.MaxDocuments > 0 {
		a.Notes = append(a.Notes, v.text("method.thresholds", v.lang.Number(int64(d.MaxDocuments)), d.MaxStockPercent))
		for _, r := range settings.Repositories {
			if n := cmp.Or(r.Stock, stock(r.Name)); n > 0 {
				a.Notes = append(a.Notes, v.text("method.stock", r.Name, v.lang.Number(int64(n))))
			} else {
				a.Notes = append(a.Notes, v.text("method.stock.unknown", r.Name))
			}
		}
	}
	if d.CompletePercent > 0 {
		a.Notes = append(a.Notes, v.text("method.complete", d.CompletePercent))
	}
	if d.Pixel {
		a.Notes = append(a.Notes, v.pixelUse(settings))
	}
	if !s.HasRobots() {
		a.Notes = append(a.Notes, v.text("method.no-robot-figures"))
	}
	return a
}

func (v *request) repeats(d counter.Definition) string {
	switch {
	case d.Repeats == "month":
		return v.text("method.repeats.month")
	case d.PageWindow != d.FileWindow:
		return v.text("method.repeats."+d.Repeats, v.text("method.windows", v.window(d.PageWindow), v.window(d.FileWindow)))
	}
	return v.text("method.repeats."+d.Repeats, v.window(d.PageWindow))
}

func (v *request) pixelUse(settings *config.Settings) string {
	var names []string
	for _, r := range settings.Repositories {
		if r.Pixel {
			names = append(names, r.Name)
		}
	}
	if len(names) == 0 {
		return v.text("method.pixel.none")
	}
	slices.Sort(names)
	return v.text("method.pixel", strings.Join(names, ", "))
}

// window writes a duration in the largest unit that divides it.
func (v *request) window(d time.Duration) string {
	key, n := "method.seconds", d/time.Second
	if d%time.Hour == 0 {
		key, n = "method.hours", d/time.Hour
	} else if d%time.Minute == 0 {
		key, n = "method.minutes", d/time.Minute
	}
	if n == 1 {
		return v.text(key + ".one")
	}
	return v.text(key, int64(n))
}
