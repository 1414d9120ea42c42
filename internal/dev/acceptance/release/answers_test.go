package release

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// A program is today's binary or the released one, on one data directory.
type program interface {
	Run(args ...string) string
}

// get asks the server at a URL for a path, with the token that the path needs.
func get(t *testing.T, server, path string) testenv.Response {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server+path, nil)
	testenv.Must(t, err)
	token := "data/admin-token"
	if strings.HasPrefix(path, "/oai") {
		token = "data/feed-token"
	}
	request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(testenv.Read(t, fixture(token))))
	response, err := http.DefaultClient.Do(request)
	testenv.Must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	testenv.Must(t, err)
	return testenv.Response{Status: response.StatusCode, Header: response.Header, Body: string(body)}
}

// ask answers a question, which is "footfall ARGUMENTS" or "GET PATH".
func ask(t *testing.T, p program, server, question string) string {
	t.Helper()
	words := strings.Fields(question)
	if words[0] == "footfall" {
		return p.Run(words[1:]...)
	}
	response := get(t, server, words[1])
	if response.Status != http.StatusOK {
		t.Errorf("%s: status %d: %.200s", question, response.Status, response.Body)
	}
	return response.Body
}

// wantAnswers asks each question of a recorded file. An answer may have gained
// columns and keys, but those that the release gave must have their old values.
func wantAnswers(t *testing.T, p program, server, name string) {
	t.Helper()
	recorded, err := txtar.ParseFile(fixture("want/" + name))
	testenv.Must(t, err)
	if len(recorded.Files) == 0 {
		t.Fatalf("%s holds no question", name)
	}
	for _, want := range recorded.Files {
		got := ask(t, p, server, want.Name)
		difference := differ(decode(t, got), decode(t, string(want.Data)))
		if difference != "" {
			t.Errorf("%s, %s: answer%s", name, want.Name, difference)
		}
	}
}

// decode reads JSON, or else CSV as a list of objects with the header's names as keys.
func decode(t *testing.T, answer string) any {
	t.Helper()
	if json.Valid([]byte(answer)) {
		var value any
		testenv.Must(t, json.Unmarshal([]byte(answer), &value))
		return value
	}
	rows, err := csv.NewReader(strings.NewReader(answer)).ReadAll()
	if err != nil || len(rows) == 0 {
		t.Fatalf("the answer is neither JSON nor CSV (%v): %.200s", err, answer)
	}
	var objects []any
	for _, row := range rows[1:] {
		object := map[string]any{}
		for i, column := range rows[0] {
			object[column] = row[i]
		}
		objects = append(objects, object)
	}
	return objects
}

// differ names a place at which got departs from want, or returns "". Keys that
// only got has are no difference.
func differ(got, want any) string {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for key, value := range want {
			held, ok := object[key]
			if !ok {
				return "." + key + " is gone"
			}
			difference := differ(held, value)
			if difference != "" {
				return "." + key + difference
			}
		}
	case []any:
		list, _ := got.([]any)
		if len(list) != len(want) {
			return fmt.Sprintf(" has %d entries, want %d", len(list), len(want))
		}
		for i := range want {
			difference := differ(list[i], want[i])
			if difference != "" {
				return fmt.Sprintf("[%d]%s", i, difference)
			}
		}
	default:
		if got != want {
			return fmt.Sprintf(" is %#v, want %#v", got, want)
		}
	}
	return ""
}

var serverIdentifier = regexp.MustCompile(`urn:x-footfall:server\?[^<]*`)

// feedIdentifiers lists all that a provider remembers of the feed: the server's
// identifier, each record, and each record's events with their documents.
func feedIdentifiers(t *testing.T, server string) string {
	t.Helper()
	lines := []string{serverIdentifier.FindString(ask(t, nil, server, "GET /oai?verb=Identify"))}
	var page struct {
		Records []struct {
			Header struct {
				Status     string `xml:"status,attr"`
				Identifier string `xml:"identifier"`
				Set        string `xml:"setSpec"`
			} `xml:"header"`
			Events []struct {
				Identifier string   `xml:"identifier,attr"`
				Referents  []string `xml:"referent>identifier"`
			} `xml:"metadata>context-objects>context-object"`
		} `xml:"ListRecords>record"`
	}
	testenv.Must(t, xml.Unmarshal([]byte(ask(t, nil, server, "GET /oai?verb=ListRecords&metadataPrefix=oas")), &page))
	for _, record := range page.Records {
		header := record.Header
		lines = append(lines, strings.TrimSpace(header.Identifier+" set "+header.Set+" "+header.Status))
		for _, event := range record.Events {
			lines = append(lines, header.Identifier+" event "+event.Identifier+" "+strings.Join(event.Referents, " "))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n") + "\n"
}

func lines(text string) []string {
	return strings.Split(strings.TrimSpace(text), "\n")
}

// lacking returns the lines of want that are not among got.
func lacking(got, want []string) []string {
	return slices.DeleteFunc(slices.Clone(want), func(line string) bool { return slices.Contains(got, line) })
}
