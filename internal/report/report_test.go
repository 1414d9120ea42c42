package report

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// downloads stores one for each "repository day", and counts them unless they are late.
func downloads(t *testing.T, s store.Store, list string, late bool) {
	t.Helper()
	for entry := range strings.SplitSeq(list, ", ") {
		repository, day, _ := strings.Cut(entry, " ")
		e := event.Event{
			Link: &event.Link{Repository: repository, Kind: event.Download, Document: "1"}, Requester: &event.Requester{},
			Status: 200, Time: must(event.ParseDay(day)).Time().Unix(),
		}
		copy(e.ID[:], entry)
		must(s.Add(t.Context(), []event.Event{e}))
	}
	if late {
		return
	}
	judge := func(events []event.Event, judged []store.Judged) {
		for i := range events {
			judged[i] = store.Judged{Document: events[i].Link.Document, Verdict: countedDownload}
		}
	}
	for _, m := range must(s.Months(t.Context())) {
		if err := s.Recount(t.Context(), store.Pass{State: m, Whole: true, Rules: "test", NewJudge: func() store.Judge { return judge }}); err != nil {
			t.Fatal(err)
		}
	}
}

// countedDownload has the bits that counter.Verdict documents.
var countedDownload = 1 | counter.Verdict(counter.Counted)<<(3+4*counter5.Slot())

func TestOnlyCompleteMonthsAreReported(t *testing.T) {
	const quarter = "a 2025-01-01, a 2025-02-10, a 2025-03-31"
	for _, c := range []struct {
		name, counted, late, today, platform string
		asked, period                        string
		codes                                []Code
		figures                              string // the total, then the months
	}{
		{"whole months", quarter, "", "2025-04-01", "", "2025-01 2025-03", "2025-01 2025-03", nil, "3 1 1 1"},
		{"the running month", quarter, "", "2025-03-31", "", "2025-01 2025-03", "2025-01 2025-02", []Code{3031}, "2 1 1"},
		{"only the running month", quarter, "", "2025-03-31", "", "2025-03 2025-03", "2025-03 2025-03", []Code{3031}, ""},
		{"all time", quarter, "", "2025-06-20", "", "0000-01 9999-12", "2025-01 2025-03", []Code{3031, 3032}, "3 1 1 1"},
		{"before the logs", quarter, "", "2025-06-20", "", "2024-01 2024-02", "2024-01 2024-02", []Code{3032}, ""},
		{"after the logs", quarter, "", "2025-06-20", "", "2025-04 2025-05", "2025-04 2025-05", []Code{3031}, ""},
		{"an empty store", "", "", "2025-06-20", "", "2025-04 2025-05", "2025-04 2025-05", []Code{3031}, ""},
		{"a late line at the end", quarter, "a 2025-03-02", "2025-06-20", "", "2025-01 2025-03", "2025-01 2025-02", []Code{3031}, "2 1 1"},
		{"a late line in the middle", quarter, "a 2025-02-02", "2025-06-20", "", "2025-01 2025-03", "2025-01 2025-03", []Code{3031}, "2 1  1"},
		{"the log's end is awaited", "a 2025-01-01, a 2025-02-27", "", "2025-03-07", "", "2025-01 2025-02", "2025-01 2025-01", []Code{3031}, "1 1"},
		{"the log's end never came", "a 2025-01-01, a 2025-02-27", "", "2025-03-08", "", "2025-01 2025-02", "2025-01 2025-02", []Code{3040}, "2 1 1"},
		{"a quiet last day", "a 2025-01-01, a 2025-02-01", "", "2025-02-01", "", "2025-01 2025-01", "2025-01 2025-01", nil, "1 1"},
		{"the log begins late", "a 2025-01-20, a 2025-01-31", "", "2025-06-20", "", "2025-01 2025-01", "2025-01 2025-01", []Code{3040}, "2 2"},
		{"a month is missing", "a 2025-01-01, a 2025-03-31", "", "2025-06-20", "", "2025-01 2025-03", "2025-01 2025-03", []Code{3040}, "2 1 0 1"},
		{"only the missing month", "a 2025-01-01, a 2025-03-31", "", "2025-06-20", "", "2025-02 2025-02", "2025-02 2025-02", []Code{3030}, ""},
		{"one repository lags", quarter + ", b 2025-01-31", "", "2025-06-20", "", "2025-01 2025-03", "2025-01 2025-03", []Code{3040}, "4 2 1 1"},
		{"the other does not", quarter + ", b 2025-01-31", "", "2025-06-20", "a", "2025-01 2025-03", "2025-01 2025-03", nil, "3 1 1 1"},
		{"a repository's own months", quarter + ", b 2025-02-01, b 2025-02-28", "", "2025-06-20", "b", "2025-01 2025-03", "2025-02 2025-02", []Code{3031, 3032}, "2 2"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := must(sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "store")))
			defer s.Close()
			if err := s.Bind(t.Context(), store.Identity{Key: "key", TimeZone: "UTC"}); err != nil {
				t.Fatal(err)
			}
			for i, list := range []string{c.counted, c.late} {
				if list != "" {
					downloads(t, s, list, i == 1)
				}
			}
			source := &Source{
				Store: s, Settings: &config.Settings{Counter: config.Counter{Platform: "Archive"}}, Zone: time.UTC, Now: must(event.ParseDay(c.today)).Time,
				Catalog: func(context.Context) (*catalog.Catalog, error) { return &catalog.Catalog{}, nil },
			}
			from, until, _ := strings.Cut(c.asked, " ")
			r := must(source.Prepare(t.Context(), NewRequest(platformUsage, must(event.ParseMonth(from)), must(event.ParseMonth(until)), map[string][]string{"platform": {c.platform}})))
			var out, asJSON strings.Builder
			if err := errors.Join(r.Write(t.Context(), &out, TSV), r.Write(t.Context(), &asJSON, JSON)); err != nil || !json.Valid([]byte(asJSON.String())) {
				t.Fatal(err, asJSON.String())
			}
			begin := must(event.ParseMonth(from))
			end := min(must(event.ParseMonth(until)), max(begin, source.Running()-1))
			if dates := fmt.Sprintf(`"Begin_Date":"%s","End_Date":"%s"`, begin.First(), end.Last()); !strings.Contains(asJSON.String(), dates) {
				t.Errorf("JSON lacks the dates that were asked for, %s: %s", dates, &asJSON)
			}
			var codes []Code
			for _, e := range r.Exceptions {
				codes = append(codes, e.Code)
			}
			_, figures, _ := strings.Cut(out.String(), "\tTotal_Item_Requests\t")
			figures = strings.ReplaceAll(strings.TrimSpace(strings.TrimPrefix(figures, "\n")), "\t", " ")
			if period := fmt.Sprint(r.period.from, r.period.until); period != c.period || !slices.Equal(codes, c.codes) || figures != c.figures {
				t.Errorf("got %s %v %q, want %s %v %q\n%s", period, codes, figures, c.period, c.codes, c.figures, &out)
			}
		})
	}
}

func TestTheMonthEndsInTheStoresZone(t *testing.T) {
	now := func() time.Time { return time.Date(2025, 3, 31, 22, 30, 0, 0, time.UTC) }
	for zone, want := range map[string]string{"UTC": "2025-03", "Europe/Berlin": "2025-04"} {
		if got := (&Source{Zone: must(time.LoadLocation(zone)), Now: now}).Running(); got.String() != want {
			t.Errorf("%s: the running month is %s, want %s", zone, got, want)
		}
	}
}

func TestDataTypes(t *testing.T) {
	const coar = "http://purl.org/coar/resource_type/"
	for want, types := range map[string][]string{
		"Article":                {"article", "Journal Article", "JournalArticle", "doc-type:article", "preprint", "review", "Book Review", "data paper", coar + "c_6501", coar + "c_2df8fbb1/", "info:eu-repo/semantics/article"},
		"Book_Segment":           {"book", "bookPart", "Book chapter", "book_section", "doc-type:book", coar + "c_3248"},
		"Conference_Item":        {"conferenceObject", "conference_item", "Conference Paper", "Poster", "Article in proceedings", coar + "R60J-J5BD"},
		"Thesis_or_Dissertation": {"doctoralThesis", "doc-type:masterThesis", "thesis", "Dissertation", "Tesis", coar + "c_db06"},
		"Report":                 {"report", "workingPaper", "Technical Report", "monograph", "Brief", coar + "c_18ws"},
		"Dataset":                {"dataset", "doc-type:ResearchData", "http://purl.org/dc/dcmitype/Dataset", coar + "c_ddb1"},
		"Software":               {"Software", "ComputationalNotebook", "doc-type:SourceCode"},
		"Audiovisual":            {"video", "MovingImage", "Audiovisual", "Animation"},
		"Sound":                  {"audio", "Sound", "Recording, oral"},
		"Image":                  {"image", "Image, 3-D", "StillImage", "Map", "CartographicMaterial"},
		"News_Item":              {"contributionToPeriodical", "Newspaper article"},
		"Reference_Item":         {"Encyclopedia article"},
		"Interactive_Resource":   {"InteractiveResource"},
		"Patent":                 {"patent"},
		"Standard":               {"Standard"},
		"Other":                  {"other", "lecture", "Learning Object", "teaching_resource", "laboratory notebook", "Participant list", coar + "c_1843"},
		"Unspecified":            {"", "Text", "doc-type:Text", coar + "c_18cf"},
	} {
		for _, documentType := range types {
			if got := dataTypeOf(documentType); got != want {
				t.Errorf("%q is %s, want %s", documentType, got, want)
			}
		}
	}
}

func TestAWorkbookStopsAtExcelsLastRow(t *testing.T) {
	s := &xlsxSheet{archive: zip.NewWriter(io.Discard), rows: maxRows - 1}
	if err := s.row([]string{"last"}, nil); err != nil {
		t.Fatal(err)
	}
	if err := s.row([]string{"beyond"}, nil); !errors.Is(err, errTooManyRows) {
		t.Fatal(err)
	}
}

func TestCellsOfAWorkbook(t *testing.T) {
	for text, want := range map[string]string{
		"a < b & c":                    "a &lt; b &amp; c",
		"_x0041_x0042_":                "_x005F_x0041_x005F_x0042_",
		strings.Repeat("ä", maxText+9): strings.Repeat("ä", maxText),
	} {
		if got := cellText(text); got != want {
			t.Errorf("%.30q is written as %.30q", text, got)
		}
	}
	for column, want := range map[int]string{0: "A", 25: "Z", 26: "AA", 701: "ZZ", 702: "AAA"} {
		if got := appendColumn(nil, column); !bytes.Equal(got, []byte(want)) {
			t.Errorf("column %d is %s, want %s", column, got, want)
		}
	}
}

func TestPlainText(t *testing.T) {
	if got, want := cleanLine("\t=a\tb\r\nc\x00\x1b\u0085\u2028\uffffd\xff "), "=a b  c     d\ufffd"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
