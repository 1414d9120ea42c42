package web

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

func ask(routes http.Handler, path, token string) (status int, body string) {
	request, answer := httptest.NewRequestWithContext(context.Background(), http.MethodGet, path, nil), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(token))
	routes.ServeHTTP(answer, request)
	return answer.Code, answer.Body.String()
}

func TestMonitoring(t *testing.T) {
	dir, mon := filepath.Join(t.TempDir(), "new"), monitor.New("ship")
	routes, err := Monitoring(dir, mon)
	if err != nil {
		t.Fatal(err)
	}
	if status, body := ask(routes, "/healthz", ""); status != http.StatusOK {
		t.Errorf("healthy: %d %s", status, body)
	}
	mon.Lines("main", monitor.Sent, "", 5)
	mon.Newest("main", time.Now())
	mon.Lag("main", 7, monitor.Bytes)
	mon.Lag("topic\xff", 9, monitor.Messages)
	mon.Fail("follow /srv/private/access.log", errors.New("permission denied"))
	if status, body := ask(routes, "/healthz", ""); status != http.StatusServiceUnavailable || body != "follow: failing\n" {
		t.Errorf("failing: %d %s", status, body)
	}
	if status, _ := ask(routes, "/metrics", "wrong"); status != http.StatusUnauthorized {
		t.Errorf("a wrong token: %d", status)
	}
	_, metrics := ask(routes, "/metrics", testenv.Read(t, filepath.Join(dir, config.AdminTokenFile)))
	wanted := []string{
		`footfall_lines_total{outcome="sent",source="main"} 5`, `footfall_lag_bytes{source="main"} 7`,
		`footfall_part_up{part="follow"} 0`, "footfall_healthy 0", `footfall_problems{kind="failing"} 1`,
	}
	alerts := testenv.Read(t, filepath.Join(testenv.Root(), "deploy", "prometheus", "alerts.yml"))
	for _, name := range regexp.MustCompile(`footfall_\w+`).FindAllString(alerts, -1) {
		wanted = append(wanted, name+"{")
	}
	for _, want := range wanted {
		if !strings.Contains(metrics, "\n"+want) {
			t.Errorf("/metrics lacks %s", want)
		}
	}
}

// stuckStore holds events that are never counted. While hung is open, it answers nothing.
type stuckStore struct {
	store.Store
	hung chan struct{}
}

func (s stuckStore) Identity(context.Context) (store.Identity, error) {
	<-s.hung
	return store.Identity{}, nil
}

func (stuckStore) Notes(context.Context, string) (map[string][]byte, error) {
	return map[string][]byte{}, nil
}

func (stuckStore) Months(context.Context) ([]store.MonthState, error) {
	month := store.MonthState{Changed: 1}
	month.Stale.Add(1)
	return []store.MonthState{month}, nil
}

func TestHealthOfAStuckStore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stuck := stuckStore{hung: make(chan struct{})}
		h := &health{mon: monitor.New("serve"), counts: &counting.Counts{Store: stuck, Settings: config.NewInForce(config.Defaults()), Zone: time.UTC}}
		want := func(want string) {
			t.Helper()
			if _, body := ask(h, "/healthz", ""); body != want+"\n" {
				t.Errorf("/healthz says %q, want %q", body, want)
			}
		}
		go h.counts.WatchCounts(t.Context(), h.mon)
		want("store: failing")
		close(stuck.hung)
		time.Sleep(29 * time.Minute)
		want("ok")
		time.Sleep(2 * time.Minute)
		want("counts: failing")
	})
}
