package stats

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/dev/teststore"
	"github.com/footfall-stats/footfall/internal/store"
)

const orcid = "0000-0002-1825-0097"

type fixture struct {
	*testing.T
	in     *counting.Counts
	source *Source
	lines  int
}

func newFixture(t *testing.T) *fixture {
	in := teststore.Open(t, "")
	f := &fixture{T: t, in: in, source: New(t.Context(), in.Store, in.Catalog)}
	physics := []catalog.Collection{{ID: "physics", Name: "Physics"}}
	_, err := catalog.Put(t.Context(), in.Store, "csv", []catalog.Document{
		{Repository: "main", ID: "1", Title: "Über Gezeiten", OAIIdentifier: "oai:example.org:1", Identifiers: []string{"doi:10.1000/tides", "hdl:10568/1"}, Collections: physics,
			Authors: []catalog.Author{{Name: "Author, A.", ORCID: orcid, DAI: "info:eu-repo/dai/nl/123"}, {Name: "Writer, B"}}},
		{Repository: "main", ID: "2", Title: "On waves", Collections: physics,
			Authors: []catalog.Author{{Name: "A Author", DAI: "info:eu-repo/dai/nl/123"}, {Name: "b. writer"}, {Name: "Writer, B"}}},
		{Repository: "main", ID: "4", Title: "Unread waves", Authors: []catalog.Author{{Name: "Writer, B"}}},
	})
	f.check(err)
	f.downloads("05/Jan/2025", 1, 1, 2, 3)
	f.downloads("07/Mar/2025", 2, 2)
	return f
}

func (f *fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

// downloads imports one download, by a new reader, of each document.
func (f *fixture) downloads(day string, documents ...int) {
	var log strings.Builder
	for _, document := range documents {
		f.lines++
		fmt.Fprintf(&log, `198.18.%d.1 - - [%s:10:00:00 +0000] "GET /%d/1/a.pdf HTTP/1.1" 200 9 "https://search.example/q" "%s"`+"\n",
			f.lines, day, document, "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0")
	}
	err := teststore.Import(f.Context(), f.in, "eprints", testenv.Write(f, "log", log.String()))
	f.check(err)
}

func (f *fixture) now() *State {
	now, err := f.source.Now(f.Context())
	f.check(err)
	return now
}

func (f *fixture) same(what string, got, want string) {
	f.Helper()
	if got != want {
		f.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func spell(documents []DocumentFigures) (text string) {
	for _, d := range documents {
		text += fmt.Sprintf("%s=%d ", d.Document.ID, d.Downloads)
	}
	return strings.TrimSpace(text)
}

var everything = Question{Standard: counter.Default()}

func TestOverviewFollowsTheStore(t *testing.T) {
	f := newFixture(t)
	a, err := f.now().Overview(t.Context(), everything)
	f.check(err)
	f.same("documents", spell(a.Documents), "2=3 1=2 3=1")
	f.same("authors", fmt.Sprint(len(a.Authors), f.now().Directory.Ranked(a.Authors[0]).ID, a.Authors[0].Downloads, a.Authors[1].Downloads), "2"+orcid+"5 5")
	// In March only two networks came from the site.
	f.same("referrers", fmt.Sprint(a.Referrers[0].Name, a.Referrers[0].Downloads, a.Referrers[1].Name, a.Referrers[1].Downloads), "search.example4other2")

	f.downloads("08/Mar/2025", 3, 3, 3)
	now := f.now()
	a, err = now.Overview(t.Context(), everything)
	f.check(err)
	f.same("after an import", spell(a.Documents), "3=4 2=3 1=2")
	var trend []int64
	from, until := now.Span()
	for _, point := range a.Trend(store.Monthly, from, until) {
		trend = append(trend, point.Downloads)
	}
	f.same("trend", fmt.Sprint(trend, a.Total.Downloads), "[4 0 5] 9")
	from, until = now.Latest(1)
	f.same("latest month", fmt.Sprint(from, until), "2025-03-01 2025-03-31")
}

func TestEveryWayOfAskingAgrees(t *testing.T) {
	f := newFixture(t)
	now := f.now()
	physics := now.Directory.Collection("main", "physics")
	day := event.MonthOf(2025, 1).First() + 5
	for _, q := range []Question{everything, {Standard: counter.Standards()[2], From: day}, {Standard: counter.Default(), Until: day}, {Standard: counter.Default(), From: day + 999}} {
		collection, err := now.Collection(t.Context(), q, physics)
		f.check(err)
		detail, err := now.Detail(t.Context(), q, now.Directory.Members(physics)...)
		f.check(err)
		total, err := now.Total(t.Context(), q, now.Directory.Members(physics)...)
		f.check(err)
		f.same("groups", fmt.Sprint(*now.Groups(&detail.Answer)), fmt.Sprint(*now.Groups(collection)))
		detail.groups = collection.groups // Only a cached answer keeps them.
		f.same("detail", fmt.Sprint(detail.Answer), fmt.Sprint(*collection))
		f.same("totals", fmt.Sprint(total, detail.Standards[q.Standard.Slot()]), fmt.Sprint(collection.Total, collection.Total))
	}
}

func TestPopularDocumentsStayCurrent(t *testing.T) {
	f := newFixture(t)
	document := store.Document{Repository: "main", ID: "2"}
	f.source.popular.note(document)
	for _, q := range []Question{everything, {Standard: counter.Default(), From: event.MonthOf(2025, 3).First() + 7}} {
		for range 2 {
			f.downloads("09/Mar/2025", 2)
			kept, err := f.now().Detail(t.Context(), q, document)
			f.check(err)
			plain, err := f.now().Detail(t.Context(), q, document, document)
			f.check(err)
			f.same("detail", fmt.Sprint(*kept), fmt.Sprint(*plain))
		}
	}
}

func TestFinding(t *testing.T) {
	f := newFixture(t)
	now := f.now()
	for id, want := range map[string]string{
		"https://orcid.org/" + orcid: orcid + " 2", "info:eu-repo/dai/nl/123": orcid + " 2", "123": orcid + " 2", "a author": orcid + " 2",
		"B. Writer": "Writer, B 3",
	} {
		author := now.Directory.Author(id)
		f.same(id, fmt.Sprint(author.ID, " ", len(author.Documents)), want)
	}
	for text, want := range map[string]string{
		"uber GEZEITEN": "1=2", "waves": "2=3 4=0", "writer waves": "2=3 4=0", "3": "3=1", "nothing": "",
		"https:/doi.org/10.1000/TIDES": "1=2", "10568/1": "1=2", "oai:example.org:1": "1=2",
	} {
		found, err := now.Search(t.Context(), everything, text)
		f.check(err)
		f.same(text, spell(found.Documents), want)
	}
}

func TestOnlyLargeAnswersLag(t *testing.T) {
	for size, lags := range map[int]bool{quickDocuments: false, quickDocuments + 1: true} {
		c := newAnswerCache(t.Context())
		ask := func(version int64) *Answer {
			a, err := c.get(t.Context(), answerKey{}, fmt.Sprint(version), func(context.Context) (*Answer, error) {
				return &Answer{Total: counter.Figures{Views: version}, Documents: slices.Repeat([]DocumentFigures{{}}, size)}, nil
			})
			if err != nil {
				t.Fatal(err)
			}
			return a
		}
		ask(1)
		if a := ask(2); (a.Total.Views == 1) != lags || a.Made.IsZero() == lags {
			t.Errorf("%d documents: got version %d, made %v", size, a.Total.Views, a.Made)
		}
		testenv.Eventually(t, "the new answer", func() bool { return ask(2).Total.Views == 2 })
	}
}
