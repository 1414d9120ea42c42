package api

import (
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/report"
)

// maxConcurrent is how many item reports are made at a time, and how many other answers that read the store.
const maxConcurrent = 2

// counterAPI serves the COUNTER API of Release 5.1.
type counterAPI struct {
	*report.Source
	settings *config.InForce
	// large and small are semaphores. Item reports have their own, so that they do not hold up the small answers.
	large, small chan struct{}
	timeout      time.Duration // how long a request waits for a semaphore
}

// RouteCounter adds the routes below /r51/. Each request is answered from source, with the
// settings that are in force at that time.
func RouteCounter(mux *http.ServeMux, source *report.Source, settings *config.InForce) {
	newCounterAPI(source, settings).route(mux)
}

func newCounterAPI(source *report.Source, settings *config.InForce) *counterAPI {
	return &counterAPI{Source: source, settings: settings, large: make(chan struct{}, maxConcurrent), small: make(chan struct{}, maxConcurrent), timeout: 15 * time.Second}
}

// withCurrentSettings returns a copy for one request. It shares the semaphores with the original.
func (a *counterAPI) withCurrentSettings() *counterAPI {
	source := *a.Source
	source.Settings = a.settings.Current()
	current := *a
	current.Source = &source
	return &current
}

func (a *counterAPI) route(mux *http.ServeMux) {
	routes := map[string]func(*counterAPI, http.ResponseWriter, *http.Request, url.Values) error{
		"status": (*counterAPI).status, "members": (*counterAPI).members, "reports": (*counterAPI).reports, "reports/{id}": (*counterAPI).report,
	}
	for path, method := range routes {
		handler := answer(func(w http.ResponseWriter, r *http.Request, given url.Values) error {
			return method(a.withCurrentSettings(), w, r, given)
		})
		mux.Handle("GET /r51/"+path, handler)
		mux.Handle("GET /r51/"+path+"/{$}", handler)
	}
}

// answer is a route. It returns an error only if it has written nothing.
type answer func(w http.ResponseWriter, r *http.Request, given url.Values) error

func (answer answer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	err := answer(w, r, parameters(r.URL.RawQuery))
	if err == nil || r.Context().Err() != nil {
		return
	}
	exception, ok := errors.AsType[*report.Exception](err)
	if !ok {
		slog.Error("a request failed", "route", r.Pattern, "fault", err) // never the URL, which may hold the key
		exception = report.NotAvailable.Because("the statistics cannot be read just now")
	}
	if exception.Status() == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "60")
	}
	w.WriteHeader(exception.Status())
	send(w, exception)
}

// parameters reads a query. What cannot be decoded is taken as it stands, so
// that it gets an exception where net/url would drop it.
func parameters(query string) url.Values {
	decode := func(text string) string {
		if decoded, err := url.QueryUnescape(text); err == nil {
			return decoded
		}
		return text
	}
	given := url.Values{}
	for pair := range strings.SplitSeq(query, "&") {
		name, value, _ := strings.Cut(pair, "=")
		given.Add(strings.ToLower(decode(name)), decode(value))
	}
	return given
}

func send[T any](w http.ResponseWriter, value T) {
	_ = json.NewEncoder(w).Encode(value) //nolint:errchkjson // fails only when the client has gone
}

// admit checks a request in the order of the exceptions' codes.
func (a *counterAPI) admit(given url.Values, required ...string) error {
	for _, name := range append(required, "customer_id") {
		if given.Get(name) == "" {
			return report.Insufficient.Because(name + " is missing" + hints[name])
		}
	}
	if given.Get("customer_id") != report.World {
		return report.OtherCustomer.Because("usage is not attributed to institutions" + hints["customer_id"])
	}
	if !a.Admits(given.Get("api_key")) {
		return report.InvalidKey.Because("api_key is missing or wrong; ask the operator for it")
	}
	return nil
}

var hints = map[string]string{
	"customer_id": "; use customer_id=" + report.World,
	"begin_date":  "; write it as 2026-01 or 2026-01-01",
	"end_date":    "; write it as 2026-01 or 2026-01-31",
}

// enter waits for a free slot of a semaphore, and returns the function that frees it again.
func (a *counterAPI) enter(r *http.Request, slots chan struct{}) (leave func(), err error) {
	leave = func() { <-slots }
	select { // a free place is taken even if the process was held up for longer than its timeout
	case slots <- struct{}{}:
		return leave, nil
	default:
	}
	select {
	case slots <- struct{}{}:
		return leave, nil
	case <-time.After(a.timeout):
		return nil, report.Busy.Because("other reports are being made; try again in a minute")
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
}

func (a *counterAPI) status(w http.ResponseWriter, r *http.Request, _ url.Values) error {
	type status struct {
		Description    string
		Active         bool   `json:"Service_Active"`
		RegistryRecord string `json:"Registry_Record,omitempty"`
	}
	_, err := a.Store.Months(r.Context())
	send(w, []status{{"Usage reports that follow the COUNTER Code of Practice, Release " + report.Release, err == nil, a.Settings.Counter.RegistryRecord}})
	return nil
}

func (a *counterAPI) members(w http.ResponseWriter, _ *http.Request, given url.Values) error {
	if err := a.admit(given); err != nil {
		return err
	}
	type member struct {
		Customer string               `json:"Customer_ID"`
		Name     string               `json:"Institution_Name"`
		ID       report.InstitutionID `json:"Institution_ID"`
	}
	world := member{Customer: report.World}
	world.Name, world.ID.Proprietary[0] = a.Institution()
	send(w, []member{world})
	return nil
}

func (a *counterAPI) reports(w http.ResponseWriter, r *http.Request, given url.Values) error {
	if err := a.admit(given); err != nil {
		return err
	}
	leave, err := a.enter(r, a.small)
	if err != nil {
		return err
	}
	defer leave()
	first, last, err := a.Available(r.Context(), given.Get("platform"))
	if err != nil {
		return err
	}
	type entry struct {
		Name        string `json:"Report_Name"`
		ID          string `json:"Report_ID"`
		Release     string
		Description string `json:"Report_Description"`
		Path        string
		First       string `json:"First_Month_Available"`
		Last        string `json:"Last_Month_Available"`
	}
	var list []entry
	for _, k := range report.Kinds {
		list = append(list, entry{k.Name, k.ID, report.Release, k.Description, "/r51/reports/" + strings.ToLower(k.ID), first.String(), last.String()})
	}
	send(w, list)
	return nil
}
