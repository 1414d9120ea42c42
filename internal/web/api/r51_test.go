package api

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/report"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

func serve(t *testing.T) (a *counterAPI, want func(route string, status int, text string)) {
	t.Helper()
	s, err := sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "store"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	a = newCounterAPI(&report.Source{Store: s, Zone: time.UTC, Now: time.Now}, config.NewInForce(config.Defaults()))
	mux := http.NewServeMux()
	a.route(mux)
	return a, func(route string, status int, text string) {
		t.Helper()
		w := httptest.NewRecorder()
		mux.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/r51/"+route+"?begin_date=2025-01&end_date=2025-01&customer_id="+report.World, nil))
		if w.Code != status || !strings.Contains(w.Body.String(), text) || (status == 503) != (w.Header().Get("Retry-After") != "") {
			t.Errorf("%s: got %d %s, want %d with %s", route, w.Code, w.Body, status, text)
		}
	}
}

func TestOnlySoManyItemReportsRunAtOnce(t *testing.T) {
	a, want := serve(t)
	a.timeout = 0
	for range maxConcurrent {
		a.large <- struct{}{}
	}
	want("reports/ir", 503, `"Code":1010`)
	want("reports/pr", 200, "Report_Header")
	<-a.large
	want("reports/ir", 200, "Report_Header")
	want("reports/ir_a1", 200, "Report_Header") // the one before has left its place
}

func TestAStoreThatCannotBeRead(t *testing.T) {
	a, want := serve(t)
	if err := a.Store.Close(); err != nil {
		t.Fatal(err)
	}
	want("reports/pr", 503, `"Code":1000`)
	want("reports", 503, `"Code":1000`)
	want("status", 200, `"Service_Active":false`)
}

func TestWhoGetsGzip(t *testing.T) {
	for header, want := range map[string]bool{"gzip": true, "br, GZIP;q=0.5": true, "gzip;q=1.0, br": true, "": false, "gzip;q=0": false, "gzip; q=0.0": false, "br": false} {
		if acceptsGzip.MatchString(header) != want {
			t.Errorf("Accept-Encoding: %s: want %t", header, want)
		}
	}
}

func TestANewKeyIsDemandedAtOnce(t *testing.T) {
	a, want := serve(t)
	want("members", 200, "Customer_ID")
	changed := config.Defaults()
	changed.Counter.APIKey = "new"
	a.settings = config.NewInForce(changed)
	want("members", 401, "api_key")
}
