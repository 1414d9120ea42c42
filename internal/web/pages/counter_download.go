package pages

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	reports "github.com/footfall-stats/footfall/internal/report"
)

var tabularFormats = map[string]struct {
	format    reports.Format
	mediaType string
}{
	"tsv":  {reports.TSV, "text/tab-separated-values; charset=utf-8"},
	"xlsx": {reports.XLSX, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"},
}

// sendReport answers with the report as a file. A wrong value brings the form back,
// since a report that was made without it could pass for the one asked for.
func (c *counterRequest) sendReport() error {
	ending := c.given.Get("format")
	tabular, known := tabularFormats[ending]
	if !known {
		return c.sendForm([]string{c.text("counter.wrong.format")})
	}
	from, wrongFrom := event.ParseMonth(c.given.Get("begin_date"))
	until, wrongUntil := event.ParseMonth(c.given.Get("end_date"))
	if wrongFrom != nil || wrongUntil != nil || until < from {
		return c.sendForm([]string{c.text("counter.wrong.months")})
	}
	prepared, err := c.source.Prepare(c.r.Context(), reports.NewRequest(c.kind, from, until, c.selection()))
	if err != nil {
		return err
	}
	var faults []string
	for _, fault := range prepared.Faults {
		faults = append(faults, c.text("counter.wrong.value", c.fieldName(fault.Parameter), strings.Join(c.given[fault.Parameter], ", ")))
	}
	if faults != nil {
		return c.sendForm(faults)
	}
	file := &attachment{request: c.request, mediaType: tabular.mediaType, name: fmt.Sprintf("%s_%s_%s.%s", c.kind.ID, from, until, ending)}
	err = prepared.Write(c.r.Context(), file, tabular.format)
	if err != nil && file.begun {
		if c.r.Context().Err() == nil {
			slog.Error("a report broke off", "report", c.kind.ID, "fault", err)
		}
		panic(http.ErrAbortHandler) // so that half a report does not pass for a whole one
	}
	return err
}

// fieldName returns what the form calls a parameter, or the parameter itself if the form lacks it.
func (c *counterRequest) fieldName(parameter string) string {
	if slices.ContainsFunc(c.kind.Options(), func(o reports.Option) bool { return o.Parameter == parameter }) {
		return c.text("counter.option." + parameter)
	}
	return parameter
}

// selection returns the filters and attributes among the parameters.
func (c *counterRequest) selection() url.Values {
	selection := url.Values{}
	for name, values := range c.given {
		switch name {
		case "begin_date", "end_date", "format", "lang":
		case "yop":
			selection.Set(name, strings.ReplaceAll(strings.Join(values, ","), ",", "|"))
		default:
			selection[name] = values
		}
	}
	return selection
}

// attachment is a file on its way to the browser. Until its first byte, an error can be sent instead.
type attachment struct {
	*request
	mediaType, name string
	begun           bool
}

func (a *attachment) Write(p []byte) (int, error) {
	if !a.begun {
		a.begun = true
		a.headers(a.mediaType)
		a.w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", a.name))
	}
	return a.w.Write(p)
}
