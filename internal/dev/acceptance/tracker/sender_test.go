package tracker

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	noBehaviour = "[robots]\nbehaviour = false\n"
	eprints     = noBehaviour + "[[repository]]\nbase_url = \"" + simulate.BaseURL + "\"\n"
	firefox     = "Mozilla/5.0 (X11; Linux x86_64; rv:136.0) Gecko/20100101 Firefox/136.0"
)

var printedPath = regexp.MustCompile(`/tracker/\S+`)

// trackerPath returns the path of the address that "footfall tracker" prints.
func trackerPath(f *testenv.Footfall, flags ...string) string {
	return printedPath.FindString(f.Run(append([]string{"tracker"}, flags...)...))
}

// message returns what EPrints sends for a request to the simulated site.
func message(r simulate.Request) url.Values {
	kind := "Investigation"
	if r.Kind == simulate.Download {
		kind = "Request"
	}
	host := strings.TrimPrefix(simulate.BaseURL, "https://")
	return url.Values{
		"url_ver": {"Z39.88-2004"}, "url_tim": {r.Time.UTC().Format(time.RFC3339)}, "rft_dat": {kind},
		"req_id": {"urn:ip:" + r.Address.String()}, "req_dat": {r.Agent}, "rft.artnum": {fmt.Sprintf("oai:%s:%d", host, r.Document)},
		"svc_dat": {simulate.BaseURL + r.Target}, "rfr_dat": {r.Referrer}, "rfr_id": {host},
	}
}

// month returns a simulated month's log, and the requests in it that a platform reports.
// The requests for which leaveOut is true are in neither.
func month(lines int, leaveOut func(simulate.Request) bool) (log string, reported []simulate.Request) {
	var text []byte
	for r := range simulate.Requests(simulate.Options{
		Lines: lines, Documents: 60, Visitors: 300, Start: time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC), Days: 31, Seed: 3,
	}) {
		if leaveOut != nil && leaveOut(r) {
			continue
		}
		text = r.AppendCombined(text)
		isUse := r.Kind == simulate.View || r.Kind == simulate.Download
		if isUse && (r.Status == http.StatusOK || r.Status == http.StatusNotModified) {
			reported = append(reported, r)
		}
	}
	return string(text), reported
}

var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: senders}, Timeout: time.Minute}

// send returns the answer's status, or 0 if there was none.
func send(method, address string) int {
	request, err := http.NewRequest(method, address, nil)
	if err != nil {
		return 0
	}
	response, err := client.Do(request)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body)
	return response.StatusCode
}

// deliver sends a message until it is taken. On a busy machine the first try may be too slow.
func deliver(t *testing.T, method, address string) {
	t.Helper()
	status := send(method, address)
	for try := 0; try < 20 && status == http.StatusServiceUnavailable; try++ {
		status = send(method, address)
	}
	if status != http.StatusOK {
		t.Errorf("the tracker answers %d", status)
	}
}

const senders = 32

// inParallel calls do with each number below n, from several senders at once.
func inParallel(n int, do func(i int)) {
	var group sync.WaitGroup
	for first := range senders {
		group.Go(func() {
			for i := first; i < n; i += senders {
				do(i)
			}
		})
	}
	group.Wait()
}

// countsOfLog returns the counter5 figures of a log.
func countsOfLog(t *testing.T, settings, log string) string {
	t.Helper()
	f := testenv.NewFootfall(t, settings)
	f.Run("import", testenv.Write(t, "access.log", log))
	return f.Counts("counter5")
}

func sameCounts(t *testing.T, got, want string) {
	t.Helper()
	if strings.Count(want, "\n") == 0 {
		t.Fatalf("the log gives no counts:\n%s", want)
	}
	for _, side := range []struct{ name, rows, other string }{{"the tracker", got, want}, {"the log", want, got}} {
		for row := range strings.SplitSeq(side.rows, "\n") {
			if !strings.Contains("\n"+side.other+"\n", "\n"+row+"\n") {
				t.Errorf("only %s gives %s", side.name, row)
			}
		}
	}
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing from:\n%s", want, text)
		}
	}
}
