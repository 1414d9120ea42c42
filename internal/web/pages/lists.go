package pages

import (
	"cmp"
	"sort"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// list is one table of a page, from which its HTML, CSV and JSON are made.
type list struct {
	name     string   // the value of the parameter list
	columns  []string // name the keys of a row
	numbers  int      // how many of the last keys are numbers
	length   int
	figures  func(i int) counter.Figures
	describe func(i int) row
	unranked bool // all rows are shown, in their order
	unread   bool // rows without views and downloads are shown too
	optional bool // left out while it is empty
	hidden   bool // left out unless it is asked for
	note     string
	// keysOnly is set where the figures are not readers' views and downloads. Programs then get only the keys.
	keysOnly bool
	// measure heads the only column, if that is not the downloads that figures passes it off as.
	measure string
}

// row says what a list's figures are of.
type row struct {
	keys                []string // for programs
	label, detail, link string   // for people
	standard            *counter.Standard
}

// shown is how many rows people see. Those that only robots account for come last.
func (l *list) shown() int {
	if l.unranked || l.unread {
		return l.length
	}
	return sort.Search(l.length, func(i int) bool { f := l.figures(i); return f.Views+f.Downloads == 0 })
}

func unresolved(id string) bool { return strings.HasPrefix(id, event.Unresolved) }

// title is what people call a document.
func (q *usageRequest) title(name store.Document) string {
	if d := q.now.Directory.Get(name.Repository, name.ID); d != nil && d.Title != "" {
		return d.Title
	}
	if unresolved(name.ID) {
		return q.text("document.unresolved")
	}
	return q.text("document.id", name.ID)
}

func joined(parts ...string) (text string) {
	for _, part := range parts {
		if text != "" && part != "" {
			text += " · "
		}
		text += part
	}
	return text
}

// where names a repository if there are several.
func (q *usageRequest) where(repository string) string {
	if len(q.repositories) == 1 && q.repositories[0] == repository {
		return ""
	}
	return repository
}

func (q *usageRequest) documentList(documents []stats.DocumentFigures) *list {
	return &list{
		name: "documents", columns: []string{"repository", "document", "title"}, length: len(documents),
		figures: func(i int) counter.Figures { return documents[i].Figures },
		describe: func(i int) row {
			name := documents[i].Document
			r := row{keys: []string{name.Repository, name.ID, ""}, label: q.title(name), link: q.link(pathIn("documents", name.Repository, name.ID))}
			if d := q.now.Directory.Get(name.Repository, name.ID); d != nil {
				var names []string
				for _, a := range d.Authors[:min(3, len(d.Authors))] {
					names = append(names, a.Name)
				}
				r.detail = strings.Join(names, "; ")
				if len(d.Authors) > len(names) {
					r.detail += " " + q.text("document.others")
				}
				r.keys[2], r.detail = d.Title, joined(r.detail, d.Date[:min(4, len(d.Date))])
			} else if unresolved(name.ID) {
				r.detail = strings.TrimPrefix(name.ID, event.Unresolved)
			}
			r.detail = joined(r.detail, q.where(name.Repository))
			return r
		},
	}
}

func (q *usageRequest) documentCount(n int) string {
	return q.lang.count("documents", n)
}

func (q *usageRequest) authorList(authors []stats.AuthorFigures) *list {
	return &list{
		name: "authors", columns: []string{"author", "name"}, length: len(authors), optional: true,
		figures: func(i int) counter.Figures { return authors[i].Figures },
		describe: func(i int) row {
			a := q.now.Directory.Ranked(authors[i])
			return row{keys: []string{a.ID, a.Name}, label: cmp.Or(a.Name, a.ID), detail: q.documentCount(len(a.Works)), link: q.link(pathOf("authors", a.ID))}
		},
	}
}

func (q *usageRequest) collectionList(collections []stats.CollectionFigures) *list {
	return &list{
		name: "collections", columns: []string{"repository", "collection", "name"}, length: len(collections), optional: true,
		figures: func(i int) counter.Figures { return collections[i].Figures },
		describe: func(i int) row {
			c := collections[i].Collection
			return row{
				keys: []string{c.Repository, c.ID, c.Name}, label: c.Name, link: q.link(pathIn("collections", c.Repository, c.ID)),
				detail: joined(q.documentCount(c.Size), q.where(c.Repository)),
			}
		},
	}
}

func (q *usageRequest) partList(name, column string, parts []stats.Part, label func(string) string) *list {
	return &list{
		name: name, columns: []string{column}, length: len(parts),
		figures: func(i int) counter.Figures { return parts[i].Figures },
		describe: func(i int) row {
			return row{keys: []string{parts[i].Name}, label: cmp.Or(label(parts[i].Name), q.text("unnamed."+name))}
		},
	}
}

// nameOrOther labels a part with its name, and the sum of those that are not named with a text.
func (q *usageRequest) nameOrOther(key string) func(string) string {
	return func(name string) string {
		if name == stats.Other {
			return q.text(key)
		}
		return name
	}
}

func (q *usageRequest) countryList(a *stats.Answer) *list {
	l := q.partList("countries", "country", a.Countries, q.lang.country)
	if len(a.Countries) == 1 && a.Countries[0].Name == "" {
		l.note = q.text("note.countries")
	}
	return l
}

func (q *usageRequest) referrerList(a *stats.Answer) *list {
	return q.partList("referrers", "referrer", a.Referrers, q.nameOrOther("other.referrers"))
}

func (q *usageRequest) fileList(d *stats.Detail, document store.Document) *list {
	return q.partList("files", "file", q.now.Files(d, document), q.nameOrOther("other.files"))
}

func (q *usageRequest) standardList(d *stats.Detail) *list {
	standards := counter.Standards()
	return &list{
		name: "standards", columns: []string{"standard"}, length: len(standards), unranked: true, note: q.text("note.standards"),
		figures: func(i int) counter.Figures { return d.Standards[i] },
		describe: func(i int) row {
			name := standards[i].Name()
			return row{keys: []string{name}, label: q.lang.standardTitle(name), detail: q.text("rule." + name), link: q.here("standard", name), standard: standards[i]}
		},
	}
}

func (q *usageRequest) trendList(points []stats.Point, step store.Period) *list {
	return &list{
		name: "trend", columns: []string{"period"}, length: len(points), unranked: true,
		figures: func(i int) counter.Figures { return points[i].Figures },
		describe: func(i int) row {
			return row{keys: []string{step.Format(points[i].Start)}, label: q.periodName(step, points[i].Start)}
		},
	}
}

func (q *usageRequest) periodName(step store.Period, start event.Day) string {
	switch step {
	case store.Daily:
		return q.lang.day(start)
	case store.Monthly:
		return q.lang.month(start.Month())
	}
	return step.Format(start)
}
