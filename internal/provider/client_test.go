package provider

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/stats"
)

func fetchFrom(t *testing.T, provider http.HandlerFunc) (string, error) {
	t.Helper()
	server := httptest.NewServer(provider)
	defer server.Close()
	c, err := newClient(strings.Replace(server.URL, "://", "://me:s3cret@", 1) + "/stats/?key=s3cret")
	if err != nil {
		t.Fatal(err)
	}
	c.http.Limit.Bytes = 1000
	got := ""
	origin, err := c.Fetch(t.Context(), "oai:a:*", 2026*12+11, func(identifier string, m stats.ProvidedMonth) { got += fmt.Sprint(" ", identifier, m) })
	return fmt.Sprintf("%s %t%s", origin.Provider, origin.AllCopies, got), err
}

func TestTheClientReadsOtherProviders(t *testing.T) {
	for answer, want := range map[string]string{
		`{"entries":[{"identifier":"oai:a:1","date":"2026-03","counter":2,"counter_abstract":3}],"works":true,"provider":"Mid\u001bdle"}`: "Mid\ufffddle true oai:a:1{2026-03 3 2}",
		"\ufeff{\"entrydef\":[],\r\n\"entries\":[{\"counter\":\"2\",\"date\":\"2026-03-01\",\"identifier\":\"oai:a:1\",\"more\":{}}]}":    "127.0.0.1 false oai:a:1{2026-03 0 2}",
	} {
		got, err := fetchFrom(t, func(w http.ResponseWriter, r *http.Request) {
			if _, password, _ := r.BasicAuth(); password != "s3cret" || r.FormValue("key") != "s3cret" || r.URL.Path != "/stats"+reportPath {
				t.Errorf("asked for %s", r.URL)
			}
			_, _ = io.WriteString(w, answer)
		})
		if got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestTheClientRefusesHalfAnswers(t *testing.T) {
	for _, answer := range []string{
		"", "<html>s3cret", "[]", "{}", `{"entries":[`, `{"entries":[]`, `{"entries":[{"date":"2026-03-02"}]}`,
		`{"entries":[{"date":"2026-03","counter":-1}]}`, `{"entries":[{"date":"2026-03","counter":1.5}]}`, `{"entries":[{"date":"2026"}]}`,
	} {
		_, err := fetchFrom(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, answer) })
		if err == nil || !strings.Contains(err.Error(), "not a whole basic.json") || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%q: got %v", answer, err)
		}
	}
}

func TestALongAnswerIsFetchedInParts(t *testing.T) {
	got, err := fetchFrom(t, func(w http.ResponseWriter, r *http.Request) {
		var entries []string
		for year := 1995; year <= 2026; year++ {
			if day := fmt.Sprint(year, "-06-01"); r.FormValue("from") <= day && day <= r.FormValue("until") {
				entries = append(entries, fmt.Sprintf(`{"identifier":"oai:a:1","date":"%d-06","counter":1}`, year))
			}
		}
		fmt.Fprintf(w, `{"entries":[%s]}`, strings.Join(entries, ","))
	})
	for year := 1995; year <= 2026; year++ {
		if err != nil || !strings.Contains(got, fmt.Sprint(year, "-06")) {
			t.Fatalf("%d is missing: %v", year, err)
		}
	}
	_, err = fetchFrom(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "{"+strings.Repeat(" ", 2000)) })
	if err == nil || !strings.Contains(err.Error(), "256 MiB") {
		t.Errorf("an answer that is always too long: got %v", err)
	}
}

func TestTheLoginStaysWithItsHost(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the other host was asked") }))
	defer other.Close()
	_, err := fetchFrom(t, func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, other.URL+"/?key=s3cret", http.StatusFound)
	})
	if err == nil || !strings.Contains(err.Error(), "redirects to "+other.URL) || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("got %v", err)
	}
	for _, address := range []string{"provider.example", "ftp://provider.example", "https://me:1/s3cret@provider.example"} {
		if _, err := newClient(address); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v", address, err)
		}
	}
}
