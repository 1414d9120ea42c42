package ingest

import (
	"fmt"
	"maps"
	"net/url"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/logfile"
)

const (
	chrome = "Mozilla/5.0 (KHTML, like Gecko) Chrome/140.0"
	item   = "0a1b2c3d-0000-4000-8000-000000000001"
	file   = "0a1b2c3d-0000-4000-8000-000000000101"

	solrHeader = "referrer,uid,type,id,time,statistics_type,ip,userAgent,countryCode,owningItem,bundleName\n"
	solrCSV    = solrHeader +
		`,u1,2,` + item + `,2026-02-01T13:30:05.506Z,view,192.0.2.1,"` + chrome + `",DE,,` + "\n" +
		`,u2,0,` + file + `,2026-02-01T13:30:09Z,view,192.0.2.1,"` + chrome + `",DE,` + item + ",ORIGINAL\n"
	solrView     = `{"uid":"u1","type":2,"id":"` + item + `","time":"2026-02-01T13:30:05.506Z","statistics_type":"view","ip":"192.0.2.1","userAgent":"` + chrome + `","countryCode":"DE"}`
	solrDownload = `{"uid":"u2","type":0,"id":"` + file + `","time":"2026-02-01T13:30:09Z","ip":"192.0.2.1","userAgent":"` + chrome +
		`","countryCode":"DE","owningItem":["` + item + `"],"bundleName":["TEXT","ORIGINAL"],"isBot":false}`

	accessHeader = "accessid\tdatestamp\trequester_id\trequester_user_agent\tservice_type_id\treferent_id\treferent_docid\n"
	ojsView      = `192.0.2.1 - - "2026-02-01 13:30:05" https://j.example.org/index.php/j/article/view/1 200 "Firefox"` + "\n"
)

func accessRow(id int, agent string) string {
	return fmt.Sprintf("%d\t2026-02-01 13:30:05\t192.0.2.1\t%s\t?fulltext=yes\t7\t31\n", id, agent)
}

func readText(t *testing.T, o Options, text string) (memory, *Report) {
	t.Helper()
	o.Stdin = strings.NewReader(text)
	events := memory{}
	report, err := Files(t.Context(), o, []string{"-"}, events)
	if err != nil {
		t.Fatal(err)
	}
	balanced(t, report)
	return events, report
}

func describeEvents(events memory) string {
	var lines []string
	for _, e := range events {
		when := time.Unix(e.Time, 0).UTC().Format(time.TimeOnly)
		parts := []string{when, e.Link.Kind.String(), e.Link.Document, e.Link.File, e.Requester.Country, e.Requester.Class.String()}
		if !e.Requester.Login.IsZero() {
			parts = append(parts, "login")
		}
		if e.Source != event.FromPlatform {
			parts = append(parts, "log")
		}
		lines = append(lines, strings.Join(strings.Fields(strings.Join(parts, " ")), " "))
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func TestWhatRecordsName(t *testing.T) {
	solr := func(objectType, id, action, owner, bundle string) string {
		return solrHeader + strings.Join([]string{"", "u", objectType, id, "2026-02-01T13:30:05Z", action, "192.0.2.1", "Firefox", "--", owner, bundle}, ",")
	}
	ojs := func(path, more string) string {
		return `{"time":"2026-02-01 13:30:05","ip":"` + strings.Repeat("ab", 32) + `","userAgent":"Firefox","canonicalUrl":"https:\/\/j.example.org\/j\/` + path +
			`","institutionIds":[],"region":null` + more + "}"
	}
	dataverse := func(user, target, name string) string {
		return "2026-02-01T08:30:05-0500\t192.0.2.1\ts1\t-\t" + user + "\t" + target + "\tdoi:10.5072/fk2/abc\t" + name + "\t500\tFirefox\t\"A title\tgrid\n"
	}
	for _, c := range []struct{ name, text, want string }{
		{"DSpace", solrCSV, "13:30:05 view unresolved:item:" + item + " DE; 13:30:09 download unresolved:item:" + item + " bitstream:" + file + " DE"},
		{"numbers, and no statistics_type", solr("0", "45", "", `"123,123"`, ""), "13:30:05 download unresolved:item:123 bitstream:45"},
		{"an unmigrated number", solr("2", "12-unmigrated", "view", "", ""), "13:30:05 view unresolved:item:12"},
		{"a file without its item", solr("0", "45", "view", "", "ORIGINAL"), "13:30:05 download unresolved:bitstream:45 bitstream:45"},
		{"a thumbnail", solr("0", file, "view", item, "THUMBNAIL"), ""},
		{"a logo", solr("0", file, "view", "", ""), ""},
		{"a collection", solr("3", item, "view", "", ""), ""},
		{"a search result", solr("2", item, "search_result", "", ""), ""},
		{"two rows that differ only in their ids", accessHeader + accessRow(1, "Firefox") + accessRow(2, "Firefox"), "13:30:05 download 7 document:31; 13:30:05 download 7 document:31"},
		{"an early EPrints", accessHeader + "1\t2026-02-01 13:30:05\turn:ip:192.0.2.1\tFirefox\t?abstract=yes\tinfo:oai:site:7\t\\N", "13:30:05 view 7"},
		{"OJS 3.3, in local time", ojsView, "12:30:05 view 1"},
		{"an editor", strings.Replace(ojsView, "- -", "administrative 5", 1), "12:30:05 view 1 administrative login"},
		{"OJS 3.4", ojs(`article\/download\/1\/4\/9`, `,"submissionId":1,"country":"BR"`), "12:30:05 download 1 4 BR"},
		{"an article's name", ojs(`article\/view\/tides`, `,"submissionId":1`), "12:30:05 view 1"},
		{"a book", ojs(`catalog\/book\/3`, ""), "12:30:05 view 3"},
		{"a preprint", ojs(`preprint\/view\/3`, ""), "12:30:05 view 3"},
		{"an issue", ojs(`issue\/view\/3`, `,"submissionId":null`), ""},
		{"a dataset's file", dataverse(":guest", "/api/access/datafile/9", "s3://b:1"), "13:30:05 download doi:10.5072/FK2/ABC file:9"},
		{"a file's page", dataverse("@anna", "/file.xhtml?fileId=9", "-"), "13:30:05 view doi:10.5072/FK2/ABC login"},
		{"an export", dataverse(":guest", "/api/v1/datasets/export?exporter=ddi&persistentId=doi:10.5072/FK2/ABC", "-"), ""},
		{"a header in capitals", "#FIELDS: EVENT_TIME;CLIENT_IP;REQUEST_URL\n2026-02-01T13:30:05Z;192.0.2.1;/dataset.xhtml?persistentId=doi:1/A", "13:30:05 view doi:1/A"},
		{"a row that starts like JSON", "userAgent,dc.type,type,id,time,ip\n{x},0,2,5,2026-02-01T13:30:05Z,192.0.2.1", "13:30:05 view unresolved:item:5"},
		{"a log after a table", accessHeader + line("192.0.2.1", "/id/eprint/7/"), "10:00:00 view 7 log"},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := options(t, Repository{Name: "main", Platform: "eprints", LogFormat: "combined"})
			o.Anonymize.Zone = time.FixedZone("", 3600)
			events, report := readText(t, o, c.text)
			if got := describeEvents(events); got != c.want || report.Unreadable > 0 {
				t.Errorf("got %q, want %q; %v", got, c.want, report.UnreadableLines)
			}
		})
	}
}

func TestAnExportSavedAnotherWayGivesTheSameEvents(t *testing.T) {
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(solrCSV) }
	separated := func(separator string) string { return replaced("KHTML, ", "KHTML, ", ",", separator) }
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(separated("\t"))
	if err != nil {
		t.Fatal(err)
	}
	indented := strings.NewReplacer(`{"`, "{\n  \"", `,"`, ",\n  \"", `}`, "\n}").Replace
	answer := `{"responseHeader":{"status":0,"params":{"q":"{[*:*","fq":["a","b"]}},"response":{"numFound":2,"docs":[` + solrView + "," + solrDownload + "]}}"
	o := options(t)
	want, _ := readText(t, o, solrCSV)
	for name, text := range map[string]string{
		"semicolons and a title":     "sep=;\r\nUsage of February\r\n;;;\r\n" + strings.ReplaceAll(separated(";"), "\n", "\r\n") + ";;;\r\n",
		"tabs in UTF-16":             wide,
		"tabs without quotes":        strings.ReplaceAll(separated("\t"), `"`, ""),
		"psql":                       strings.Replace(separated(" | "), "\n", "\n---+---\n", 1) + "(2 rows)\n",
		"NULL":                       replaced("\n,", "\nNULL,", "DE,,", `DE,\N,NULL`),
		"no empty cells at the end":  replaced("DE,,", "DE"),
		"a line break in a cell":     replaced("like Gecko", "like\nGecko", " Chrome", "\r\nChrome"),
		"Solr's escaped comma":       replaced("KHTML,", `KHTML\,`),
		"times without a zone":       replaced("01T", "01 ", "Z,", ","),
		"German dates":               replaced("2026-02-01T", "01.02.2026 ", "Z,", ","),
		"English dates":              replaced("2026-02-01T13:30:05.506Z", `"Feb 1, 2026 1:30:05 PM"`, "2026-02-01T13:30:09Z", "Sun Feb 01 13:30:09 UTC 2026"),
		"another offset":             replaced("T13", "T14", "Z,", "+01:00,"),
		"capitals and decimals":      replaced(item, strings.ToUpper(item), "u1,2,", "u1,2.0,", "userAgent", "User Agent"),
		"two files, in other orders": solrCSV + "time,ip,id,type,uid,countryCode,userAgent\n2026-02-01T13:30:05Z,192.0.2.1," + item + `,2,u1,de,"` + chrome + `"`,
		"Solr's JSON in one line":    answer,
		"Solr's JSON, indented":      indented(answer),
		"two answers":                answer + answer,
		"an array":                   "[" + solrView + ",\n" + solrDownload + "]",
		"JSON lines":                 solrView + "\n" + solrDownload,
		"objects, as jq prints them": indented(solrView + "\n" + solrDownload),
	} {
		t.Run(name, func(t *testing.T) {
			got, report := readText(t, o, text)
			if len(got) != 2 || !reflect.DeepEqual(got, want) || report.Unreadable > 0 {
				t.Errorf("got %s; %v", describeEvents(got), report.UnreadableLines)
			}
		})
	}
}

func TestAMaskedAddressMakesNoSecondEvent(t *testing.T) {
	events, _ := readText(t, options(t), solrCSV+strings.ReplaceAll(solrCSV, "192.0.2.1", "192.0.2.255"))
	if len(events) != 2 {
		t.Errorf("got %s", describeEvents(events))
	}
}

func TestQuotesAndBackslashesInAnAgent(t *testing.T) {
	commas := strings.ReplaceAll(accessHeader+accessRow(1, "%s")+accessRow(2, "Firefox"), "\t", ",")
	for _, c := range []struct{ text, agent string }{
		{accessHeader + accessRow(1, `"Opera`) + accessRow(2, "Firefox"), `"Opera`},
		{accessHeader + accessRow(1, `"Opera`) + accessRow(2, `Firefox"`), `"Opera`},
		{accessHeader + accessRow(1, `Opera\nMini\\`) + accessRow(2, "Firefox"), `Opera Mini\`},
		{accessHeader + accessRow(1, "Opera\\\nMini") + accessRow(2, "Firefox"), "Opera Mini"},
		{fmt.Sprintf(commas, `"Opera ""9"", Mini"`), `Opera "9", Mini`},
		{fmt.Sprintf(commas, `"Opera \"9\", Mini"`), `Opera "9", Mini`},
	} {
		events, report := readText(t, options(t), c.text)
		found := slices.ContainsFunc(slices.Collect(maps.Values(events)), func(e event.Event) bool { return e.Requester.Agent == c.agent })
		if len(events) != 2 || !found {
			t.Errorf("%q gives %d events, and the agent was found: %v; %v", c.text, len(events), found, report.UnreadableLines)
		}
	}
}

func TestRecordsOverTheEdgesOfChunks(t *testing.T) {
	const rows = 3 * logfile.ChunkSize / 70
	var table, docs strings.Builder
	for i := range rows {
		table.WriteString(accessRow(i, "\"Opera\n\nMini\""))
		docs.WriteString(strings.Replace(solrView, `"u1",`, fmt.Sprintf("\"u%d\",\n", i), 1) + ",")
	}
	for _, c := range []struct {
		text string
		last int
	}{
		{accessHeader + table.String() + "torn", 3*rows + 2},
		{`{"response":{"numFound":1,"docs":[` + docs.String() + `{"isBot":fa`, rows + 1},
	} {
		events, report := readText(t, options(t), c.text)
		if len(events) != rows || report.Unreadable != 1 || !strings.Contains(report.UnreadableLines[0], fmt.Sprintf(":%d:", c.last)) {
			t.Errorf("got %d events of %d, and as unreadable %v", len(events), rows, report.UnreadableLines)
		}
	}
}

func TestMessagesAboutRecords(t *testing.T) {
	many := func(row string) string {
		text := solrHeader
		for i := range minSample {
			text += fmt.Sprintf(row, i) + "\n"
		}
		return text
	}
	two := []Repository{{Name: "a", BaseURL: &url.URL{Host: "a.example"}}, {Name: "b", BaseURL: &url.URL{Host: "b.example"}}}
	for _, c := range []struct {
		text, want   string
		repositories []Repository
	}{
		{text: strings.ReplaceAll(solrCSV, "2026-02-01T", "01/02/2026 "), want: "either number may be the month"},
		{text: accessHeader + strings.Replace(accessRow(1, "Firefox"), ":05", "", 1), want: "has no seconds"},
		{text: accessHeader + "1.2E+07" + accessRow(1, "Firefox")[1:], want: "rewritten the ids"},
		{text: accessRow(1, "Firefox"), want: "the header is missing"},
		{text: strings.Replace(solrCSV, ",ip,", ",other,", 1), want: "address is missing"},
		{text: strings.Replace(solrCSV, "userAgent", "other", 1), want: "with the field userAgent"},
		{text: strings.Replace(solrCSV, "bundleName", "other", 1), want: "thumbnails may be among them"},
		{text: many(",u%d,2,1,2026-02-01T13:30:05Z,view,192.0.2.255,Firefox,,,"), want: "has masked the address"},
		{text: many(",u%d,2,1,2026-02-01T13:30:05Z,view,192.0.2.1,,,,"), want: "empty user agent"},
		{text: many(",u%d,,,2026-02-01T13:30:05Z,search,192.0.2.1,Firefox,,,"), want: "None of the platform's records"},
		{text: solrCSV, want: "--repository", repositories: two},
		{text: strings.Replace(ojsView, "192.0.2.1", strings.Repeat("ab", 32), 1)},
	} {
		_, report := readText(t, options(t, c.repositories...), c.text)
		said := fmt.Sprint(report.Errors, report.Warnings, report.UnreadableLines)
		if !strings.Contains(said, c.want) || c.want == "" && said != "[] [] []" || strings.Contains(said, "192.0.2") {
			t.Errorf("want %q in %s", c.want, said)
		}
	}
}

func TestRecordsSayNothingOfTodaysPlatform(t *testing.T) {
	_, report := readText(t, options(t), ojsView)
	if len(report.Platforms) > 0 {
		t.Errorf("the platforms are %v", report.Platforms)
	}
}

func TestAFollowedTableIsReadWholeOverRestarts(t *testing.T) {
	s := newSite(t, "access.tsv")
	text := accessHeader + accessRow(1, "Firefox") + accessRow(2, "\"Opera\nMini\"") + accessRow(3, "Firefox")
	for _, end := range []int{strings.Index(text, "\n2") + 1, strings.Index(text, "Mini") + 2, len(text)} {
		s.must(os.WriteFile("access.tsv", []byte(text[:end]), 0o600))
		s.start()
	}
	want, _ := readText(t, s.options, text)
	if len(want) != 3 || !reflect.DeepEqual(s.events, want) {
		t.Errorf("got %s", describeEvents(s.events))
	}
	if report := s.follower.report; report.Lines != 2 {
		t.Errorf("the last start read %d lines", report.Lines)
	}
}
