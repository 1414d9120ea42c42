package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
)

// storeTimeout is how long /healthz and /metrics wait for the store.
const storeTimeout = 3 * time.Second

// Monitoring returns /healthz and /metrics for a process that serves no site.
// They tell of that process alone. It makes the token file if it is missing.
func Monitoring(dir string, mon *monitor.Monitor) (http.Handler, error) {
	token, err := openToken(filepath.Join(dir, config.AdminTokenFile))
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	(&health{mon: mon}).route(mux, token)
	return mux, nil
}

type health struct {
	mon    *monitor.Monitor
	counts *counting.Counts // nil if only the process is watched
	// queries lets concurrent requests share one query, so that they do not pile up while the store hangs.
	queries singleflight.Group
}

func (h *health) route(mux *http.ServeMux, admin accessToken) {
	mux.Handle("GET /healthz", h)
	mux.Handle("GET /metrics", admin.guard(metricsHandler(h)))
}

// status falls back on what the process knows itself if the store does not answer.
func (h *health) status() *counting.Status {
	var err error
	if h.counts != nil {
		answer := h.queries.DoChan("", func() (any, error) {
			ctx, cancel := context.WithTimeout(context.Background(), storeTimeout)
			defer cancel()
			return h.counts.Status(ctx, h.mon)
		})
		select {
		case a := <-answer:
			if status, _ := a.Val.(*counting.Status); status != nil {
				return status
			}
			err = a.Err
		case <-time.After(storeTimeout):
			err = errors.New("the store does not answer")
		}
	}
	board, _ := monitor.Read(context.Background(), nil, h.mon) // only a store can fail
	status := &counting.Status{Report: board.Report(-1)}
	if err != nil {
		status.Problems = append(status.Problems, monitor.Problem{Kind: monitor.Failing, Part: "store", Text: err.Error()})
	}
	return status
}

// publicProblems returns the names of the problems, in words that anyone may read.
func publicProblems(status *counting.Status) (names []string) {
	for _, p := range status.Problems {
		if p.Unhealthy() {
			names = append(names, p.Public())
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (h *health) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	if names := publicProblems(h.status()); len(names) > 0 {
		http.Error(w, strings.Join(names, "\n"), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}
