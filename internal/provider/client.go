package provider

import (
	"bufio"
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
	"github.com/footfall-stats/footfall/internal/report"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/text"
)

const (
	reportPath = "/api/v1/reports/basic.json"
	// patience is how long one fetch may take.
	patience     = 10 * time.Minute
	maxAnswer    = 256 << 20
	maxRedirects = 10
	maxName      = 100
)

// Client asks one provider. Its errors never show the URL's login or query.
type Client struct {
	report url.URL // without login and query
	query  url.Values
	login  *url.Userinfo
	limit  int64 // of one answer
}

// NewClient takes the address of a provider's site, or of its JSON report. A
// login in it is sent as Basic authentication, to that host alone.
func NewClient(address string) (*Client, error) {
	u, err := config.ParseProviderURL(address)
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(u.Path, ".json") {
		u.Path = strings.TrimSuffix(strings.TrimRight(u.Path, "/"), "/api/v1") + reportPath
	}
	return &Client{url.URL{Scheme: u.Scheme, Host: strings.ToLower(u.Host), Path: u.Path}, u.Query(), u.User, maxAnswer}, nil
}

// Fetch reports the months of the works whose copies match a pattern. It may repeat one.
func (c *Client) Fetch(ctx context.Context, pattern report.Pattern, until event.Month, each func(identifier string, m stats.ProvidedMonth)) (stats.Origin, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	origin := stats.Origin{Fetched: time.Now().UTC().Truncate(time.Second)}
	if err := c.months(ctx, pattern, event.MonthOf(1995, time.January), until, &origin, each); err != nil {
		return origin, fmt.Errorf("%s: %s. The figures of the last fetch are kept", &c.report, c.withoutSecrets(err))
	}
	name := []rune(text.Terminal(cmp.Or(strings.TrimSpace(origin.Provider), c.report.Hostname())))
	origin.Provider = string(name[:min(len(name), maxName)])
	return origin, nil
}

// months asks for each half of a span whose answer is too long.
func (c *Client) months(ctx context.Context, pattern report.Pattern, first, last event.Month, origin *stats.Origin, each func(string, stats.ProvidedMonth)) error {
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

func (c *Client) withoutSecrets(err error) string {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	// An error about a redirect quotes its target, which may repeat the query.
	text, _, _ := strings.Cut(text.Terminal(err.Error()), "?")
	if password, _ := c.login.Password(); password != "" {
		text = strings.ReplaceAll(text, password, "***")
	}
	return text
}

func (c *Client) get(ctx context.Context, query url.Values, read func(io.Reader) error) error {
	for name, values := range c.query {
		if !query.Has(name) && name != "summarized" {
			query[name] = values
		}
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.report.String()+"?"+query.Encode(), nil)
	if err != nil {
		return err
	}
	request.Header.Set("User-Agent", "Footfall")
	if c.login != nil {
		password, _ := c.login.Password()
		request.SetBasicAuth(c.login.Username(), password)
	}
	response, err := (&http.Client{CheckRedirect: c.redirect}).Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	switch status := response.StatusCode; status {
	case http.StatusOK:
		return read(http.MaxBytesReader(nil, response.Body, c.limit))
	case http.StatusNoContent:
		return nil
	case http.StatusUnauthorized, http.StatusForbidden:
		return fmt.Errorf("status %d; write the login in provider_url, as https://USER:TOKEN@HOST", status)
	default:
		return fmt.Errorf("status %d %s; check provider_url, or try again later", status, http.StatusText(status))
	}
}

// redirect stays with the provider, since the login and the query are meant for no one else.
func (c *Client) redirect(next *http.Request, via []*http.Request) error {
	switch {
	case len(via) > maxRedirects:
		return fmt.Errorf("more than %d redirects; check provider_url", maxRedirects)
	case !strings.EqualFold(next.URL.Host, c.report.Host) || next.URL.Scheme != c.report.Scheme && next.URL.Scheme != "https":
		return fmt.Errorf("it redirects to %s://%s; if that is the provider, write it in provider_url", next.URL.Scheme, next.URL.Host)
	}
	return nil
}

var (
	errForm    = errors.New("the answer is not a whole basic.json; check provider_url")
	errTooLong = fmt.Errorf("one month's answer passes the limit of %d MiB for a harvested response; tell the provider", maxAnswer>>20)
)

// readReport holds one entry at a time.
func readReport(body io.Reader, origin *stats.Origin, each func(string, stats.ProvidedMonth)) error {
	in := bufio.NewReader(body)
	if start, _ := in.Peek(3); string(start) == "\ufeff" {
		_, _ = in.Discard(3)
	}
	d := json.NewDecoder(in)
	whole := false
	err := expect(d, '{')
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
	if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
		return errTooLong
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no whole answer within %s; try again later", patience)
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
