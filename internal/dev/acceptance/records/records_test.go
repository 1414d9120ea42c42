package records

import (
	"encoding/json"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/dev/ownrecords"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func month() simulate.Options {
	o := simulate.Month()
	o.Lines = 4000
	o.Documents = 40
	o.Visitors = 200
	return o
}

func recordsOf(t *testing.T, form ownrecords.Form) string {
	t.Helper()
	var text strings.Builder
	_, err := form.WriteRecords(&text, simulate.Requests(month()))
	testenv.Must(t, err)
	return text.String()
}

// siteOf returns an empty store with the catalog of the form's site.
func siteOf(t *testing.T, form ownrecords.Form) *testenv.Footfall {
	t.Helper()
	f := testenv.NewFootfall(t, fmt.Sprintf("[robots]\nbehaviour = false\n[[repository]]\nname = \"main\"\nplatform = %q\nbase_url = %q\n", form.Platform, simulate.BaseURL))
	if table := form.Catalog(month().Documents); table != "" {
		f.Run("catalog", "import", testenv.Write(t, "catalog.csv", table))
	}
	return f
}

// figures returns counter5's rows without the robots' columns, since two
// requests in one second are one line of a log and two rows of a table.
func figures(t *testing.T, f *testenv.Footfall) string {
	t.Helper()
	var rows []struct {
		Day, Document        string
		Views, Downloads     int
		UniqueInvestigations int `json:"unique_investigations"`
		UniqueRequests       int `json:"unique_requests"`
	}
	testenv.Must(t, json.Unmarshal([]byte(f.Run("counts", "--by", "day", "--format", "json")), &rows))
	var text strings.Builder
	for _, row := range rows {
		fmt.Fprintln(&text, row)
	}
	return text.String()
}

func imported(t *testing.T, f *testenv.Footfall, path string) (report ingest.Report) {
	t.Helper()
	testenv.Must(t, json.Unmarshal([]byte(f.Run("import", "--json", path)), &report))
	return report
}

func TestAMonthOfRecordsCountsLikeItsLog(t *testing.T) {
	for _, form := range ownrecords.Forms() {
		t.Run(form.Name, func(t *testing.T) {
			t.Parallel()
			var log strings.Builder
			testenv.Must(t, form.WriteLog(&log, simulate.Requests(month())))
			reference := siteOf(t, form)
			imported(t, reference, testenv.Write(t, "access.log", log.String()))
			want := figures(t, reference)
			if strings.Count(want, "\n") < 100 || strings.Contains(want, "unresolved") {
				t.Fatalf("the log gives:\n%s", want)
			}

			f := siteOf(t, form)
			path := testenv.Write(t, "records", recordsOf(t, form))
			if report := imported(t, f, path); report.Unreadable > 0 || len(report.Warnings) > 0 {
				t.Errorf("the import reports %+v", report)
			}
			if got := figures(t, f); got != want {
				t.Errorf("the records give:\n%s\nThe log gives:\n%s", got, want)
			}
			if report := imported(t, f, path); report.Stored > 0 || report.Revised > 0 {
				t.Errorf("a second import reports %+v", report)
			}
			f.Run("forget", "--yes", path)
			if left := figures(t, f); left != "" {
				t.Errorf("forget leaves:\n%s", left)
			}
		})
	}
}

// noneIn fails if a place holds a simulated client's address, a login or a session.
func noneIn(t *testing.T, places map[string]string) {
	t.Helper()
	secrets := map[string]bool{"secretlogin": true, "secretsession": true}
	for r := range simulate.Requests(month()) {
		raw := r.Address.As16()
		secrets[r.Address.String()] = true
		secrets[string(raw[:])] = true
	}
	for place, content := range places {
		for secret := range secrets {
			if strings.Contains(content, secret) {
				t.Errorf("%s holds %q", place, secret)
			}
		}
	}
}

func TestFollowedRecordsGiveTheSameEventsAndLeaveNoAddress(t *testing.T) {
	whole := map[string]string{}
	reference := testenv.NewFootfall(t, "")
	for _, form := range ownrecords.Forms() {
		whole[form.Name] = recordsOf(t, form)
		imported(t, reference, testenv.Write(t, form.Name, whole[form.Name]))
	}
	want := reference.Counts("counter5")
	// grow writes the first so many halves of each file, up to a line's end.
	grow := func(t *testing.T, dir string, halves int) {
		t.Helper()
		for name, text := range whole {
			end := strings.LastIndexByte(text[:len(text)*halves/2], '\n') + 1
			testenv.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text[:end]), 0o600))
		}
	}
	filesOf := func(t *testing.T, f *testenv.Footfall, places map[string]string) map[string]string {
		t.Helper()
		entries, err := os.ReadDir(f.Dir)
		testenv.Must(t, err)
		for _, entry := range entries {
			if !entry.IsDir() {
				places[entry.Name()] = testenv.Read(t, filepath.Join(f.Dir, entry.Name()))
			}
		}
		if !strings.Contains(places["footfall.db"]+places["footfall.db-wal"], "Mozilla") {
			t.Fatal("the search would not find what is there")
		}
		return places
	}

	t.Run("serve", func(t *testing.T) {
		t.Parallel()
		dir := t.TempDir()
		f := testenv.NewFootfall(t, "")
		grow(t, dir, 1)
		first := f.Serve(dir)
		testenv.Eventually(t, "the first counts", func() bool { return strings.Contains(f.Counts("counter5"), "doi:") })
		first.Kill()
		grow(t, dir, 2)
		second := f.Serve(dir)
		testenv.Eventually(t, "the counts", func() bool { return f.Counts("counter5") == want })
		second.Kill()
		noneIn(t, filesOf(t, f, map[string]string{"the messages": first.Stderr() + second.Stderr()}))
	})
	t.Run("ship", func(t *testing.T) {
		t.Parallel()
		dir := t.TempDir()
		k := testenv.Kafka(t)
		f := testenv.NewFootfall(t, "")
		f.Env = k.Env()
		grow(t, dir, 1)
		f.Run("ship", "--once", dir)
		grow(t, dir, 2)
		f.Run("ship", "--once", dir)
		f.Run("work", "--once")
		if f.Counts("counter5") != want {
			t.Error("the counts differ from those of an import")
		}
		topic, err := exec.Command(testenv.Tool(t, "kcat"), "-b", k.Broker, "-C", "-e", "-q", "-t", k.Events).Output()
		if err != nil || !strings.Contains(string(topic), "Mozilla") {
			t.Fatalf("the topic's events were not seen: %v", err)
		}
		noneIn(t, filesOf(t, f, map[string]string{"the topic": string(topic)}))
	})
}

func TestALogOfOtherDaysMakesNoRobotsOfTheRecordsReaders(t *testing.T) {
	readers := simulate.Scene{Seed: 1, Year: 2025, Days: 30, Documents: 2000, Visits: 3000, Flat: 40, Unreferred: 15}.Readers()
	middle := readers[0].Time.AddDate(0, 0, 20)
	days := func(early bool) iter.Seq[simulate.Request] {
		return func(yield func(simulate.Request) bool) {
			for _, r := range readers {
				if r.Time.Before(middle) == early && !yield(r.Request) {
					return
				}
			}
		}
	}
	// OJS's records have no referrers either.
	form := ownrecords.OJSLines
	var records, log strings.Builder
	_, err := form.WriteRecords(&records, days(true))
	testenv.Must(t, err)
	testenv.Must(t, form.WriteLog(&log, days(false)))

	f := testenv.NewFootfall(t, "")
	early := func() string {
		return f.Run("counts", "--format", "csv", "--until", middle.AddDate(0, 0, -2).Format(time.DateOnly))
	}
	imported(t, f, testenv.Write(t, "usage_events.log", records.String()))
	alone := early()
	imported(t, f, testenv.Write(t, "access.log", log.String()))
	if strings.Count(alone, "\n") < 100 || early() != alone {
		t.Error("the log of later days changes the figures from the records")
	}
}
