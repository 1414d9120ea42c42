package oaiclient

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/xmltree"
)

// reply answers one request.
type reply = http.HandlerFunc

func envelope(second int, body string) string {
	return fmt.Sprintf(`<?xml version="1.0"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2026-03-01T10:00:%02dZ</responseDate>%s</OAI-PMH>`, second, body)
}

func pageText(second int, token string, ids ...string) string {
	var records strings.Builder
	for _, id := range ids {
		fmt.Fprintf(&records, "<record><header><identifier>%s</identifier></header><metadata><x>\x0b</x></metadata></record>", id)
	}
	return envelope(second, "<ListRecords>"+records.String()+"<resumptionToken>"+token+"</resumptionToken></ListRecords>")
}

func text(body string) reply {
	return func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, body) }
}
func page(second int, token string, ids ...string) reply {
	return text(pageText(second, token, ids...))
}
func oaiError(code string) reply { return text(envelope(9, `<error code="`+code+`"/>`)) }

func status(code int, retryAfter, body string) reply {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", retryAfter)
		w.WriteHeader(code)
		fmt.Fprint(w, body)
	}
}

// stall sends the start of a response and then nothing.
func stall(start string) reply {
	return func(w http.ResponseWriter, r *http.Request) {
		if start != "" {
			fmt.Fprint(w, start)
			_ = http.NewResponseController(w).Flush()
		}
		<-r.Context().Done()
	}
}

// script serves the replies in turn and the last for ever. asked returns the arguments so far.
func script(t *testing.T, replies ...reply) (c *Client, asked func() string) {
	var mu sync.Mutex
	var queries []string
	server := httptest.NewServer(reply(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		n := len(queries)
		queries = append(queries, cmp.Or(r.FormValue("resumptionToken"), r.FormValue("from"), "all"))
		mu.Unlock()
		replies[min(n, len(replies)-1)](w, r)
	}))
	t.Cleanup(server.Close)
	return client(t, server.URL), func() string {
		mu.Lock()
		defer mu.Unlock()
		return strings.Join(queries, " ")
	}
}

func client(t *testing.T, address string) *Client {
	c, err := New(address)
	if err != nil {
		t.Fatal(err)
	}
	c.Pause, c.Idle = time.Millisecond, time.Second
	return c
}

func collect(t *testing.T, c *Client, state State) (ids string, last State, err error) {
	last = state
	err = c.Harvest(t.Context(), List{
		Prefix: "x", Seconds: true,
		Record: func(r Record) error { ids += r.Identifier; return nil },
		Commit: func(s State) error { last = s; return nil },
	}, state)
	return ids, last, err
}

func at(second int) time.Time { return time.Date(2026, 3, 1, 10, 0, second, 0, time.UTC) }

func TestHarvest(t *testing.T) {
	const since = "2026-03-01T10:00:00Z"
	half := strings.TrimSuffix(pageText(1, "", "a"), "</ListRecords></OAI-PMH>")
	expiry := oaiError(BadResumptionToken)
	for name, c := range map[string]struct {
		from, to        State
		replies         []reply
		ids, asked, err string
	}{
		"pages":          {replies: []reply{page(1, "a+b/ %&amp;", "a"), page(2, "u"), page(3, "", "b")}, ids: "ab", asked: "all a+b/ %& u", to: State{From: at(1)}},
		"nothing new":    {from: State{From: at(0)}, replies: []reply{oaiError(NoRecordsMatch)}, asked: since, to: State{From: at(9)}},
		"error with 422": {from: State{From: at(0)}, replies: []reply{status(422, "", envelope(4, `<error code="noRecordsMatch"/>`))}, asked: since, to: State{From: at(0)}},
		"doubtful end":   {from: State{From: at(0)}, replies: []reply{page(1, "t", "a"), oaiError(NoRecordsMatch)}, ids: "a", asked: since + " t", to: State{From: at(0)}},
		"days only":      {from: State{From: at(0)}, replies: []reply{oaiError(BadArgument), page(1, "", "a")}, ids: "a", asked: since + " 2026-03-01", to: State{From: at(1)}},
		"busy": {
			replies: []reply{status(503, "0", ""), status(429, at(0).Format(http.TimeFormat), ""), status(502, "", ""), page(1, "", "a")},
			ids:     "a", asked: "all all all all", to: State{From: at(1)},
		},
		"cut short":      {replies: []reply{text(half), text(""), page(2, "", "a", "b")}, ids: "aab", asked: "all all all", to: State{From: at(2)}},
		"silent":         {replies: []reply{stall(""), stall(half[:99]), page(2, "", "a")}, ids: "a", asked: "all all all", to: State{From: at(2)}},
		"PHP's warnings": {replies: []reply{text("<br /><b>Notice</b>: x\n" + pageText(1, "", "a"))}, ids: "a", asked: "all", to: State{From: at(1)}},
		"expired token": {
			from: State{From: at(0)}, replies: []reply{page(1, "t", "a"), expiry, page(3, "t", "b"), page(4, "", "a")},
			ids: "aba", asked: since + " t " + since + " t", to: State{From: at(3)},
		},
		"resumed":         {from: State{Token: "t", Started: at(1)}, replies: []reply{page(7, "", "b")}, ids: "b", asked: "t", to: State{From: at(1)}},
		"forgotten token": {from: State{Token: "t", Started: at(1)}, replies: []reply{oaiError(NoRecordsMatch), page(7, "", "a")}, ids: "a", asked: "t all", to: State{From: at(7)}},
		"down": {
			replies: []reply{page(1, "t", "a"), status(500, "", "")},
			ids:     "a", asked: "all t t t t t", to: State{Token: "t", Started: at(1)}, err: "500 Internal Server Error",
		},
		"always expiring": {
			replies: slices.Repeat([]reply{page(1, "t", "a"), expiry}, 4),
			ids:     "aaaa", asked: "all t all t all t all t", to: State{Token: "t", Started: at(1)}, err: "expired each time",
		},
		"always busy":    {replies: []reply{status(503, "0", "")}, asked: "all" + strings.Repeat(" all", maxWaits), err: "gave up after 11 tries"},
		"busy for a day": {replies: []reply{status(503, "86400", "")}, asked: "all", err: "24h0m0s (Retry-After), more than the limit of 10m"},
		"same token":     {replies: []reply{page(1, "t", "a")}, ids: "aa", asked: "all t", err: `repeats the resumption token "t"`},
		"cycle":          {replies: []reply{page(1, "t", "a"), page(1, "u", "b"), page(1, "t", "c")}, ids: "abc", asked: "all t u", err: "repeats"},
		"HTML":           {replies: []reply{text("<!DOCTYPE html><html><p>Hello")}, asked: "all", err: "an HTML page"},
		"no answer":      {replies: []reply{text(envelope(1, ""))}, asked: "all", err: "neither an answer nor an error"},
		"deep":           {replies: []reply{text(envelope(1, strings.Repeat("<a>", 100)))}, asked: "all", err: "nesting is deeper than the limit of 100"},
		"unclosed":       {replies: []reply{text(strings.Replace(pageText(1, "t", "a"), "</record>", "", 1))}, asked: "all", err: `"a" has no end tag`},
		"long": {
			replies: []reply{func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Length", strconv.Itoa(xmltree.MaxBytes+1))
			}},
			asked: "all", err: "268435457 bytes: the XML is longer than the limit of 256 MiB",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server, asked := script(t, c.replies...)
			ids, state, err := collect(t, server, c.from)
			if ids != c.ids || asked() != c.asked || state != c.to || (err == nil) != (c.err == "") || !strings.Contains(fmt.Sprint(err), c.err) {
				t.Errorf("got %q by asking %q, with state %+v and error %v", ids, asked(), state, err)
			}
		})
	}
}

func TestNewTokensWithNothingNewEnd(t *testing.T) {
	for _, ids := range [][]string{nil, {"a"}} {
		c, _ := script(t, func(w http.ResponseWriter, r *http.Request) {
			page(1, r.FormValue("resumptionToken")+"t", ids...)(w, r)
		})
		if _, _, err := collect(t, c, State{}); !errors.Is(err, ErrEndless) {
			t.Errorf("pages of %q: %v", ids, err)
		}
	}
}

func TestRetryAfterSetsThePause(t *testing.T) {
	c, _ := script(t, status(503, "1", ""), page(1, "", "a"))
	var pauses []time.Duration
	c.Waiting = func(_ error, pause time.Duration) { pauses = append(pauses, pause) }
	if _, _, err := collect(t, c, State{}); err != nil || !slices.Equal(pauses, []time.Duration{time.Second}) {
		t.Error(pauses, err)
	}
}

func TestTheCallersErrorEndsTheHarvest(t *testing.T) {
	c, asked := script(t, page(1, "t", "a"))
	full := fmt.Errorf("the disk is full: %w", xmltree.ErrTruncated)
	err := c.Harvest(t.Context(), List{Record: func(Record) error { return full }}, State{})
	if !errors.Is(err, full) || asked() != "all" {
		t.Error(err, asked())
	}
}

func TestSecretsStayWithTheirServer(t *testing.T) {
	other := httptest.NewServer(reply(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "" || r.Referer() != "" {
			t.Errorf("the other server got %v", r.Header)
		}
		fmt.Fprint(w, envelope(1, `<error code="badArgument">who is s3/cret?</error>`))
	}))
	defer other.Close()
	own := httptest.NewServer(reply(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "s3/cret" {
			t.Errorf("%s got the password %q", r.URL.Path, password)
		}
		if r.URL.Path == "/moved" {
			http.Redirect(w, r, other.URL, http.StatusFound)
			return
		}
		if r.URL.RawQuery != "key=k3y&metadataPrefix=x&set=s&verb=ListRecords" {
			t.Errorf("asked %s", r.URL.RawQuery)
		}
		http.Redirect(w, r, "/moved", http.StatusFound)
	}))
	defer own.Close()
	c := client(t, strings.Replace(own.URL, "//", "//anna:s3%2Fcret@", 1)+"/oai?verb=Identify&key=k3y&set=s")
	_, _, refused := collect(t, c, State{})
	own.Close()
	_, _, down := collect(t, c, State{})
	for _, err := range []error{refused, down} {
		if shown := fmt.Sprint(err); !strings.Contains(shown, own.URL+"/oai") || strings.Contains(shown, "cret") || strings.Contains(shown, "k3y") {
			t.Error(shown)
		}
	}
	for _, address := range []string{"", "host/oai", "ftp://host", "http://a:b/c@host", "http://a:12/c@host", "http://a:12#c@host", "http://a:12?c@host"} {
		if _, err := New(address); !errors.Is(err, ErrURL) {
			t.Errorf("%q: %v", address, err)
		}
	}
}

var saved = map[string]string{
	pageText(1, "t", "a") + pageText(2, "", "b"):                                                     "ab",
	"<records><record><header><identifier>a</identifier></header></record></records>":                "a",
	"<all><record><header><identifier>a</identifier></header></record></all><dc><title/></dc><dim/>": "a??",
	envelope(1, `<error code="noRecordsMatch"/>`) + pageText(1, "", "a"):                             "a",
}

func TestReadSaved(t *testing.T) {
	for input, want := range saved {
		got := ""
		err := ReadSaved(strings.NewReader(input), func(r Record) error { got += cmp.Or(r.Identifier, "?"); return nil }, func(Response) error { return nil })
		if got != want || err != nil {
			t.Errorf("%s: got %q, %v", input, got, err)
		}
	}
}

func FuzzReadSaved(f *testing.F) {
	for input := range saved {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input string) {
		records := 0
		err := ReadSaved(strings.NewReader(input), func(Record) error { records++; return nil }, func(Response) error { return nil })
		if records > len(input) || errors.Is(err, io.EOF) {
			t.Errorf("%d records, %v", records, err)
		}
	})
}

// Stores keep the state of a harvest under this key, so a new one would start every harvest again.
func TestTheKeyNeverChanges(t *testing.T) {
	for _, address := range []string{
		"https://host.example/oai?key=k3y&set=s",
		"https://anna:s3cret@HOST.example/oai/?verb=ListRecords&set=s&metadataPrefix=x&key=k3y",
	} {
		if got := client(t, address).Key(); got != "5e4fc77fcb8b0052" {
			t.Errorf("%s: got %s", address, got)
		}
	}
}
