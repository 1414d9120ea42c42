package reports

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestTotalsEqualCounts(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fill(t, fresh(settings))
		all := counts(t, f)
		wants := map[string]figures{"IR": all, "PR": all, "PR_P1": all.requests(), "IR_A1": counts(t, f, "--document=1").requests()}
		for kind, want := range wants {
			tabularFigures(t, run(f, kind)).same(t, kind+" as TSV", want)
			decode[answer](t, run(f, kind, "--format=json")).figures().same(t, kind+" as JSON", want)
		}
		decode[answer](t, run(f, "IR", "--format=json", "--until=2999-01")).figures().same(t, "without the running month", all)
		f.Run("seal", "2025-02", "--yes")
		tabularFigures(t, run(f, "IR")).same(t, "after sealing", all)
	})
}

func TestTheCountingCaseHasNoCatalogAndEndsEarly(t *testing.T) {
	log, settings, _ := testenv.CountingCase(t)
	f := testenv.NewFootfall(t, settings)
	f.Run("import", log)
	for _, kind := range []string{"IR", "PR"} {
		text := f.Run("report", kind, "--from=2026-01", "--until=2026-02", "--format=json")
		decode[answer](t, text).figures().same(t, kind, counts(t, f))
		valid(t, kind, text)
		if !strings.Contains(text, `"Code":3040`) || !strings.Contains(text, "ends on 2026-02-05") {
			t.Errorf("%s does not say that the log ends early: %.700s", kind, text)
		}
	}
}

func TestUnresolvedDownloadsAndSeveralRepositories(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	at := time.Date(2025, 2, 1, 9, 0, 0, 0, time.UTC)
	const file = "0a1b2c3d-0000-4000-8000-000000000001"
	f.Run("import", "--repository=d", "--platform=dspace", testenv.Write(t, "d.log", line(at, 1, "/bitstreams/"+file+"/download", browser)+
		line(at, 1, "/server/api/core/bitstreams/"+file+"/content", browser)))
	f.Run("import", "--repository=prints", "--platform=eprints", testenv.Write(t, "e.log", line(at, 1, "/1/", browser)))
	texts := map[string]string{"IR": run(f, "IR", "--format=json"), "PR": run(f, "PR", "--format=json")}
	for kind, text := range texts {
		decode[answer](t, text).figures().same(t, kind, counts(t, f))
		tabularFigures(t, run(f, kind, "--repository=d")).same(t, kind+" of one", counts(t, f, "--repository=d"))
	}
	if !strings.Contains(texts["IR"], "footfall:d/unresolved:bitstream:"+file) || len(decode[answer](t, texts["PR"]).Items) != 2 {
		t.Errorf("want the file as an item, and two platforms: %v", texts)
	}
	for kind, text := range texts {
		valid(t, kind, text)
	}
}

func TestItemsAreDescribedFromTheCatalog(t *testing.T) {
	table := rows(t, run(scene(t), "IR", append(allColumns, "--metric-type=Unique_Item_Investigations", "--exclude-monthly-details")...))
	var got []string
	for _, row := range table {
		got = append(got, strings.Join(slices.DeleteFunc(row, func(cell string) bool { return cell == "" }), " | "))
	}
	const metric = " | Regular | Unique_Item_Investigations | "
	for _, want := range []string{
		"Institution_Name | The World", "Institution_ID | example:0000000000000000", "Exceptions", "Created_By | Example Library", "Registry_Record | " + record,
		"Metric_Types | Unique_Item_Investigations",
		"Report_Attributes | Attributes_To_Show=Authors|Publication_Date|Article_Version|YOP|Access_Type|Access_Method; Exclude_Monthly_Details=True; Include_Parent_Details=True",
		"'" + formula + " | Example Press | Example Archive | Author, A (ORCID:0000-0002-1825-0097); Author, B; Author, C | 2021-05-04 | 10.1234/one | example:main/1 | https://example.org/1/%C3%A4?q=a%20b | Article | 2021 | Open" + metric + "23",
		`"Tab and line"  end | Example Archive | Author, B | example:main/2 | Thesis_or_Dissertation | 2019 | Controlled` + metric + "23",
		"Ein Buch über Bücher | Example Archive | example:main/3 | Ein Buch über Bücher | Book | example:Book/main/3 | Book_Segment | 0001 | Controlled" + metric + "22",
		"Example Archive | example:main/4 | Unspecified | 0001 | Controlled" + metric + "22",
	} {
		if !slices.Contains(got, want) {
			t.Errorf("no row %q in\n%s", want, strings.Join(got, "\n"))
		}
	}
}

func TestTablesHaveTheSamplesHeadersAndColumns(t *testing.T) {
	f := scene(t)
	f.Run("catalog", "import", testenv.Write(t, "video.csv", "document,type\n2,video\n"))
	flags := map[string][]string{"IR": allColumns, "PR": {"--attributes-to-show=Access_Method"}}
	for _, kind := range kinds {
		sample := rows(t, testenv.Read(t, testenv.Shared(t, "data/counter/samples/"+strings.ReplaceAll(kind, "_", "")+"_sample_r51.tsv")))
		table := rows(t, run(f, kind, flags[kind]...))
		for i, want := range sample[:headings] {
			own := slices.Contains([]string{"Institution_Name", "Institution_ID", "Reporting_Period", "Created", "Created_By", "Registry_Record"}, want[0])
			if table[i][0] != want[0] || !own && table[i][1] != want[1] {
				t.Errorf("%s, row %d: got %q, want %q", kind, i+1, table[i][:2], want[:2])
			}
		}
		columns, _, _ := strings.Cut(strings.ReplaceAll(strings.Join(sample[headings], " "), "2022", "2025"), " Apr-")
		if got := strings.Join(table[headings], " "); got != columns {
			t.Errorf("%s:\n got %s\nwant %s", kind, got, columns)
		}
	}
}

func TestWrongCalls(t *testing.T) {
	f := scene(t)
	for call, want := range map[string]string{
		"TR":                               "name one report",
		"IR --from=":                       "name the first and last month",
		"IR --from=2025-01-15":             "--from: \"2025-01-15\" is not a month",
		"IR --until=2024-01":               "swap the two",
		"IR --format=csv":                  "tsv, json or xlsx",
		"IR --format=tsv -o report.xlsx":   "change one of them",
		"IR --data-type=Book":              "--data-type: \"Book\" is not known; choose from Article",
		"IR --yop=2024-2020":               "--yop",
		"PR --yop=2024":                    "--yop: PR does not take it",
		"PR_P1 --exclude-monthly-details":  "--exclude-monthly-details: PR_P1 does not take it",
		"IR --repository=other":            "--repository: no repository is named \"other\"; choose from main",
		"PR --attributes-to-show=YOP":      "--attributes-to-show",
		"IR --granularity=Day --author=Al": "--granularity",
	} {
		p := f.Start(append([]string{"report", "--from=2025-01", "--until=2025-03"}, strings.Fields(call)...)...)
		if code := p.Wait(); code != 2 || p.Stdout() != "" || !strings.Contains(p.Stderr(), want) {
			t.Errorf("%s: exit %d, %s%s", call, code, p.Stdout(), p.Stderr())
		}
	}
	for _, setting := range []string{`platform = "X"`, `platform_id = "my archive"`, `registry_record = "https://example.org"`, `access_type = "Gold"`, `api_key = " "`} {
		f.Configure("[counter]\n" + setting)
		p := f.Start("report", "PR", "--from=2025-01", "--until=2025-03")
		if p.Wait() == 0 || !strings.Contains(p.Stderr(), strings.Fields(setting)[0]) {
			t.Errorf("%s: %s", setting, p.Stderr())
		}
	}
}

func TestRealClients(t *testing.T) {
	python := testenv.Tool(t, "python")
	f := scene(t)
	args := []string{"testdata/clients.py", f.Serve().URL, apiKey}
	titles := map[string]string{"ir": formula} // the first, as each source must give it
	for i, name := range []string{"IR.tsv", "IR.xlsx", "IR.tsv", "IR.xlsx", "PR.tsv", "PR.xlsx"} {
		path, flags := filepath.Join(t.TempDir(), name), allColumns
		if i >= 2 {
			flags = nil
		}
		run(f, name[:2], append(flags, "--output="+path)...)
		args, titles[path] = append(args, path), map[string]string{"IR.tsv": "'" + formula, "IR.xlsx": formula}[name]
	}
	cmd := exec.CommandContext(t.Context(), python, args...)
	cmd.Env = append(cmd.Environ(), "NO_PROXY=127.0.0.1")
	var messages strings.Builder
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if strings.Contains(messages.String(), "No module named 'celus") {
		testenv.Missing(t, `the clients of Celus are not installed; "make test" installs them`)
	} else if err != nil {
		t.Fatal(err, &messages)
	}
	found, want := decode[map[string]struct {
		Figures figures
		Items   []string
	}](t, string(out)), counts(t, f)
	for _, source := range append(args[3:], "ir", "pr") {
		found[source].Figures.same(t, source, want)
		if !slices.Contains(found[source].Items, titles[source]) {
			t.Errorf("%s: no title %q among %q", source, titles[source], found[source].Items)
		}
	}
}
