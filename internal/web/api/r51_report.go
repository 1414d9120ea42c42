package api

import (
	"compress/gzip"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/report"
)

func (a *counterAPI) report(w http.ResponseWriter, r *http.Request, given url.Values) error {
	kind := report.KindByID(r.PathValue("id"))
	if kind == nil {
		http.Error(w, "There is no such report. Choose from ir, ir_a1, ir_m1, pr and pr_p1.", http.StatusNotFound)
		return nil
	}
	if err := a.admit(given, "begin_date", "end_date"); err != nil {
		return err
	}
	from, until, err := a.months(given)
	if err != nil {
		return err
	}
	slots := a.small
	if kind.Items {
		slots = a.large
	}
	leave, err := a.enter(r, slots)
	if err != nil {
		return err
	}
	defer leave()
	for _, name := range []string{"customer_id", "requestor_id", "api_key", "begin_date", "end_date"} {
		given.Del(name)
	}
	prepared, err := a.Prepare(r.Context(), report.NewRequest(kind, from, until, given))
	if err != nil {
		return err
	}
	out := &body{w: w, compress: acceptsGzip.MatchString(r.Header.Get("Accept-Encoding"))}
	err = prepared.Write(r.Context(), out, report.JSON)
	if err == nil {
		err = out.close()
	}
	if err != nil && !out.begun.IsZero() {
		if !out.lost && r.Context().Err() == nil {
			slog.Error("a report broke off", "report", kind.ID, "fault", err)
		}
		panic(http.ErrAbortHandler) // so that no client takes a part for the whole
	}
	return err
}

// months reads the dates. A day stands for its whole month.
func (a *counterAPI) months(given url.Values) (from, until event.Month, err error) {
	day := func(name string, ofMonth func(event.Month) event.Day) (event.Day, error) {
		if month, err := event.ParseMonth(given.Get(name)); err == nil {
			return ofMonth(month), nil
		}
		day, err := event.ParseDay(given.Get(name))
		if err != nil {
			return 0, report.InvalidDates.Because(name + " is not a date" + hints[name])
		}
		return day, nil
	}
	first, err := day("begin_date", event.Month.First)
	if err != nil {
		return 0, 0, err
	}
	last, err := day("end_date", event.Month.Last)
	switch {
	case err != nil:
	case last < first:
		err = report.InvalidDates.Because("end_date is before begin_date")
	case first.Month() >= a.Running():
		err = report.InvalidDates.Because(fmt.Sprintf("%s is not over yet; begin with %s or earlier", first.Month(), a.Running()-1))
	}
	return first.Month(), last.Month(), err
}

var acceptsGzip = regexp.MustCompile(`(?i)(^|,)\s*gzip\s*(;\s*q=(1|0\.0*[1-9])[\d.]*\s*)?(,|$)`)

// A client that reads too slowly is cut off, so that it cannot hold a semaphore for ever.
const (
	longestStall = 30 * time.Second
	longestBody  = 10 * time.Minute
)

// body is a report on its way to the client. Until its first byte, an exception can be sent instead.
type body struct {
	w        http.ResponseWriter
	compress bool
	packer   *gzip.Writer
	begun    time.Time
	lost     bool // the client has gone
}

func (b *body) Write(p []byte) (n int, err error) {
	if b.begun.IsZero() {
		b.begun = time.Now()
		b.w.Header().Set("Vary", "Accept-Encoding")
		if b.compress {
			b.w.Header().Set("Content-Encoding", "gzip")
			b.packer, _ = gzip.NewWriterLevel(b.w, gzip.BestSpeed)
		}
	}
	_ = http.NewResponseController(b.w).SetWriteDeadline(time.Now().Add(min(longestStall, longestBody-time.Since(b.begun))))
	if b.packer != nil {
		n, err = b.packer.Write(p)
	} else {
		n, err = b.w.Write(p)
	}
	b.lost = err != nil
	return n, err
}

func (b *body) close() error {
	if b.packer == nil {
		return nil
	}
	err := b.packer.Close()
	b.lost = err != nil
	return err
}
