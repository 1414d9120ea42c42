package provider

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/httpclient"
	"github.com/footfall-stats/footfall/internal/report"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/text"
)

const (
	reportPath = "/api/v1/reports/basic.json"
	// fetchTimeout is how long one fetch may take.
	fetchTimeout = 10 * time.Minute
	maxAnswer    = 256 << 20
	maxName      = 100
)

// reportClient asks one provider. Its errors never show the URL's login or query.
type reportClient struct {
	report url.URL // without login and query
	query  url.Values
	http   *httpclient.Client
}

// newClient takes the address of a provider's site, or of its JSON report. A
// login in it is sent as Basic authentication, to that host alone.
func newClient(address string) (*reportClient, error) {
	u, err := config.ParseProviderURL(address)
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(u.Path, ".json") {
		u.Path = strings.TrimSuffix(strings.TrimRight(u.Path, "/"), "/api/v1") + reportPath
	}
	client := httpclient.New(u, httpclient.Limit{Bytes: maxAnswer, Err: errTooLong})
	client.Idle = fetchTimeout // a provider may work for long before it sends a large report
	client.Redirects = httpclient.SameHost
	return &reportClient{report: *httpclient.Public(u), query: u.Query(), http: client}, nil
}

// Fetch reports the months of the works whose copies match a pattern. It may repeat one.
func (c *reportClient) Fetch(ctx context.Context, pattern report.Pattern, until event.Month, each func(identifier string, m stats.ProvidedMonth)) (stats.Origin, error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	origin := stats.Origin{Fetched: time.Now().UTC().Truncate(time.Second)}
	if err := c.months(ctx, pattern, event.MonthOf(1995, time.January), until, &origin, each); err != nil {
		return origin, fmt.Errorf("%s: %w. The figures of the last fetch are kept", &c.report, err)
	}
	name := []rune(text.Terminal(cmp.Or(strings.TrimSpace(origin.Provider), c.report.Hostname())))
	origin.Provider = string(name[:min(len(name), maxName)])
	return origin, nil
}

// months fetches a span of months. If the answer is too long, it fetches each half on its own.
func (c *reportClient) months(ctx context.Context, pattern report.Pattern, first, last event.Month, origin *stats.Origin, each func(string, stats.ProvidedMonth)) error {
	err := c.get(ctx, url.Values{
		"identifier": {string(pattern)}, "from": {first.First().String()}, "until": {last.Last().String()},
		"granularity": {"month"}, "content": {"counter,counter_abstract"}, "works": {"true"},
	}, func(body io.Reader) error { return readReport(body, origin, each) })
	if !errors.Is(err, errTooLong) || first >= last {
		return err
	}
	middle := (first + last) / 2
	if err := c.months(ctx, pattern, first, middle, origin, each); err != nil {
		return err
	}
	return c.months(ctx, pattern, middle+1, last, origin, each)
}

func (c *reportClient) get(ctx context.Context, query url.Values, read func(io.Reader) error) error {
	for name, values := range c.query {
		if !query.Has(name) && name != "summarized" {
			query[name] = values
		}
	}
	u := c.report
	u.RawQuery = query.Encode()
	err := c.http.Get(ctx, u, "application/json, */*;q=0.1", read)
	if _, ok := errors.AsType[httpclient.RedirectError](err); ok {
		return fmt.Errorf("%w; write the provider's present address in provider_url", err)
	}
	status, ok := errors.AsType[*httpclient.StatusError](err)
	switch {
	case !ok:
		return err
	case status.Code == http.StatusNoContent:
		return nil
	case status.NeedsLogin():
		return fmt.Errorf("status %d; write the login in provider_url, as https://USER:TOKEN@HOST", status.Code)
	}
	return fmt.Errorf("status %d %s; check provider_url, or try again later", status.Code, http.StatusText(status.Code))
}

var (
	errForm    = errors.New("the answer is not a whole basic.json; check provider_url")
	errTooLong = fmt.Errorf("one month's answer passes the limit of %d MiB for a harvested response; tell the provider", maxAnswer>>20)
)

// readReport reads basic.json as a stream, so that only one entry is in memory at a time.
func readReport(body io.Reader, origin *stats.Origin, each func(string, stats.ProvidedMonth)) error {
	in, err := text.NewReader(body)
	if err != nil {
		return err
	}
	d := json.NewDecoder(in)
	whole := false
	err = expect(d, '{')
	for err == nil && d.More() {
		var key json.Token
		key, err = d.Token()
		switch {
		case err != nil:
		case key == "provider":
			err = d.Decode(&origin.Provider)
		case key == "works":
			err = d.Decode(&origin.AllCopies)
		case key == "entries":
			whole = true
			err = readEntries(d, each)
		default:
			err = d.Decode(new(json.RawMessage))
		}
	}
	if err == nil {
		err = expect(d, '}')
	}
	if errors.Is(err, errTooLong) {
		return errTooLong
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no whole answer within %s; try again later", fetchTimeout)
	}
	if err != nil || !whole {
		return fmt.Errorf("at byte %d: %w", d.InputOffset(), errForm)
	}
	return nil
}

func expect(d *json.Decoder, delimiter json.Delim) error {
	token, err := d.Token()
	if err == nil && token != delimiter {
		return errForm
	}
	return err
}

func readEntries(d *json.Decoder, each func(string, stats.ProvidedMonth)) error {
	if err := expect(d, '['); err != nil {
		return err
	}
	for d.More() {
		var e struct {
			Identifier string      `json:"identifier"`
			Date       string      `json:"date"`
			Downloads  json.Number `json:"counter"` // bare or in quotes
			Views      json.Number `json:"counter_abstract"`
		}
		if err := d.Decode(&e); err != nil {
			return err
		}
		month, noMonth := event.ParseMonth(e.Date[:min(7, len(e.Date))])
		views, noViews := cmp.Or(e.Views, "0").Int64()
		downloads, noDownloads := cmp.Or(e.Downloads, "0").Int64()
		if cmp.Or(noMonth, noViews, noDownloads) != nil || views < 0 || downloads < 0 || len(e.Date) > 7 && e.Date[7:] != "-01" {
			return errForm
		}
		each(e.Identifier, stats.ProvidedMonth{Month: month, Views: views, Downloads: downloads})
	}
	return expect(d, ']')
}
