package feed

import (
	"bytes"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func missing(seen map[string]contextObject, events []event.Event) (n int) {
	for _, e := range events {
		if _, ok := seen[idOf(e)]; !ok {
			n++
		}
	}
	return n
}

const sickle = `
import sys
from sickle import Sickle
for record in Sickle(sys.argv[1], http_method=sys.argv[3]).ListRecords(metadataPrefix=sys.argv[2]):
    print(record.raw)
`

func TestRealHarvestersGetTheWholeFeed(t *testing.T) {
	const records = 230 // three pages
	f := newFixture(t)
	events := downloads(0, 2*records, records)
	f.add(events...)
	server := httptest.NewServer(Handler(f.Options))
	defer server.Close()
	base := server.URL + "/oai"
	recordID := regexp.MustCompile(`oai:stats\.example\.org:usage:main:[0-9.-]+`)
	for prefix, method := range map[string]string{"oas": "GET", "ctxo": "POST", "oai_dc": "GET"} {
		f.all("metadataPrefix=" + prefix) // for validation
		for tool, args := range map[string][]string{
			"oai_pmh": {"-X", "ListRecords", "--metadataPrefix", prefix, base},
			"python":  {"-c", sickle, base, prefix, method},
		} {
			t.Run(tool+"/"+prefix, func(t *testing.T) {
				var messages bytes.Buffer
				harvester := exec.CommandContext(t.Context(), testenv.Tool(t, tool), args...)
				harvester.Env, harvester.Stderr = append(os.Environ(), "no_proxy=127.0.0.1"), &messages
				out, err := harvester.Output()
				if bytes.Contains(messages.Bytes(), []byte("No module named 'sickle'")) {
					testenv.Missing(t, `Sickle is not installed; "make test" installs it`)
				}
				if err != nil {
					t.Fatalf("%v\n%s", err, &messages)
				}
				seen := map[string]bool{}
				for _, id := range recordID.FindAll(out, -1) {
					seen[string(id)] = true
				}
				if len(seen) != records {
					t.Errorf("%d of %d records\n%s", len(seen), records, &messages)
				}
				for _, e := range events {
					if n := bytes.Count(out, []byte(idOf(e))); prefix != "oai_dc" && n != 1 {
						t.Fatalf("event %s came %d times", idOf(e), n)
					}
				}
			})
		}
	}
}

func TestAHarvestFromTheLastResponseDateGetsLateEvents(t *testing.T) {
	f := newFixture(t)
	f.add(downloads(0, 120, 120)...)
	time.Sleep(time.Until(time.Now().Truncate(time.Second).Add(time.Second)))
	date := f.harvest("metadataPrefix=oas", map[string]contextObject{})
	late := downloads(1000, 180, 3)
	f.add(late...)
	seen := f.all("metadataPrefix=oas&from=" + date)
	// The three records that grew bring their one old event each.
	if n := missing(seen, late); n > 0 || len(seen) > len(late)+3 {
		t.Errorf("%d events came, and %d of the %d late ones are missing", len(seen), n, len(late))
	}
}

func TestAHarvesterBesideImportsMissesNothing(t *testing.T) {
	f := newFixture(t)
	events := downloads(0, 1000, 130)
	f.add(events[:130]...)
	done := make(chan error, 1)
	go func() {
		var err error
		// The pauses spread the imports over several datestamps.
		for i := 130; i < len(events) && err == nil; i += 10 {
			_, err = f.db.Add(t.Context(), events[i:i+10])
			time.Sleep(25 * time.Millisecond)
		}
		done <- err
	}()
	seen, from := map[string]contextObject{}, "2000-01-01"
	for running := true; running; {
		select {
		case err := <-done:
			f.must(err)
			running = false
		case <-time.After(150 * time.Millisecond):
		}
		from = f.harvest("metadataPrefix=oas&from="+from, seen)
	}
	if n := missing(seen, events); n > 0 {
		t.Errorf("%d of %d events are missing", n, len(events))
	}
}
