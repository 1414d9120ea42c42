package api

import (
	"cmp"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/report"
	"github.com/footfall-stats/footfall/internal/stats"
)

const (
	// maxReports is how many reports with a wildcard are made at once; others wait for reportTimeout.
	maxReports    = 2
	reportTimeout = 30 * time.Second
)

// Provider is what the counts that are handed back need to know of this server.
type Provider struct {
	Name  func() string // may return the empty string
	Zone  *time.Location
	Hosts func(repository string) string // as report.Names.Host
}

// reports serves the counts that are handed back. They are sent as they are read.
type reports struct {
	Provider
	source *stats.Source
	slots  chan struct{}
}

type reportFormat struct {
	path, mediaType string
	start           func(w io.Writer, r *report.OASRequest, provider string) report.OASWriter
}

func reportFormats() []reportFormat {
	return []reportFormat{
		{"reports/basic.json", "application/json", report.NewOASJSON},
		{"reports/basic.csv", "text/csv; charset=utf-8", func(w io.Writer, r *report.OASRequest, _ string) report.OASWriter { return report.NewOASCSV(w, r) }},
	}
}

func (s *reports) handler(format reportFormat) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var out report.OASWriter
		err := s.read(r, func(asked *report.OASRequest, e report.OASEntry) error {
			if out == nil {
				w.Header().Set("Content-Type", format.mediaType)
				w.Header().Set("Cache-Control", "public, max-age=60")
				out = format.start(w, asked, s.Name())
			}
			return out.Write(e)
		})
		if out != nil && err == nil {
			err = out.Close()
		}
		switch {
		case out == nil && err != nil:
			refuse(w, r, err)
		case out == nil:
			w.WriteHeader(http.StatusNoContent)
		case err != nil:
			if r.Context().Err() == nil {
				slog.Error("a report broke off", "route", r.Pattern, "error", err)
			}
			panic(http.ErrAbortHandler) // so that half a report does not pass for a whole one
		}
	}
}

func (s *reports) parse(parameters url.Values, now *stats.State) (report.OASRequest, error) {
	calendar := event.NewCalendar(s.Zone)
	today := calendar.Day(time.Now().Unix())
	asked, err := report.ParseOASRequest(parameters.Get, today)
	// An open end is that of the months with data.
	first, last := now.Span()
	first = cmp.Or(first, today)
	last = cmp.Or(last, today)
	asked.Until = cmp.Or(asked.Until, max(last, asked.From))
	asked.From = cmp.Or(asked.From, min(first, asked.Until))
	return asked, err
}

func (s *reports) read(r *http.Request, each func(*report.OASRequest, report.OASEntry) error) error {
	parameters, err := stats.Parameters(r.URL.RawQuery)
	if err != nil {
		return err
	}
	now, err := s.source.Now(r.Context())
	if err != nil {
		return err
	}
	asked, err := s.parse(parameters, now)
	if err != nil {
		return err
	}
	if _, open := asked.Identifier.Head(); open {
		select {
		case s.slots <- struct{}{}:
			defer func() { <-s.slots }()
		case <-time.After(reportTimeout):
			return stats.ErrBusy
		case <-r.Context().Done():
			return r.Context().Err()
		}
	}
	names := report.Names{Catalog: now.Directory.Catalog, Host: s.Hosts}
	return report.HandBack(r.Context(), now, &asked, names, func(e report.OASEntry) error { return each(&asked, e) })
}
