package oaiclient

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/footfall-stats/footfall/internal/httpclient"
	"github.com/footfall-stats/footfall/internal/progress"
)

// maxRestarts bounds how often one call starts a list again.
const maxRestarts = 3

// State is where the harvest of one list stands. The zero value asks for all.
// Callers keep it as JSON, under Client.Key and the prefix.
type State struct {
	// From is the first responseDate of the last complete harvest. It is the
	// server's time, so that the clocks need not agree.
	From time.Time `json:"from,omitzero"`
	// Token continues an unfinished harvest, and Started is that one's first responseDate.
	Token   string    `json:"token,omitempty"`
	Started time.Time `json:"started,omitzero"`
}

// List is a list of records to harvest.
type List struct {
	Prefix  string
	Set     string // default: that of the client's URL, if any
	Seconds bool   // as in Identity
	// Record takes each record, in order. After a broken response or an expired
	// token it gets some of them again.
	Record func(Record) error
	// Commit is called after each page. It must make the records so far durable
	// before the state.
	Commit func(State) error
}

// Harvest reads a list from a state to its end. Errors of the list's functions
// come back as they are.
func (c *Client) Harvest(ctx context.Context, list List, state State) error {
	pages := newListWatch()
	saved := state.Token != ""
	task := progress.Start(ctx, "Harvesting", progress.Records, 0)
	defer task.End()
	var read, expected int64
	for restarts := 0; ; saved = false {
		var callbackErr error
		before := read
		response, err := c.request(ctx, "ListRecords", c.arguments(list, state), func(r Record) error {
			pages.addItem(r.Identifier, r.Datestamp)
			read++
			task.Set(read, expected)
			callbackErr = list.Record(r)
			return callbackErr
		})
		switch code := Code(err); {
		case callbackErr != nil:
			return callbackErr
		case state.Token != "" && expired(err, saved):
			// Lists have no order, so only the same list from its start misses nothing.
			restarts++
			if restarts > maxRestarts {
				return fmt.Errorf("%w; the list was started %d times and its token expired each time. Tell the server's operator", err, restarts)
			}
			pages = newListWatch()
			state = State{From: state.From}
			expected = 0
			continue
		case code == BadArgument && list.Seconds && state.Token == "" && !state.From.IsZero():
			list.Seconds = false // every server must take days
			continue
		case code == NoRecordsMatch && state.Token != "":
			// Servers say this for an empty last page, but also for a lost token. So From stays.
			return list.Commit(State{From: state.From})
		case err != nil && code != NoRecordsMatch:
			return err
		}
		if expected == 0 && response.Left > 0 {
			expected = before + response.Left
			task.Set(read, expected)
		}
		if state.Token == "" {
			state.Started = response.Date
		}
		state.Token = response.Token
		if state.Token == "" {
			return list.Commit(State{From: cmp.Or(state.Started, state.From)})
		}
		if err := pages.endPage(state.Token); err != nil {
			return errors.Join(c.failure(c.String()+", ListRecords", err), list.Commit(State{From: state.From}))
		}
		if err := list.Commit(state); err != nil {
			return err
		}
	}
}

// expired reports whether a server has refused a token. For one saved by an earlier
// run, any refusal counts: servers fail in many ways on tokens that they have forgotten.
func expired(err error, saved bool) bool {
	if status, ok := errors.AsType[*httpclient.StatusError](err); ok {
		return saved && (status.Code == http.StatusInternalServerError || !status.Temporary())
	}
	code := Code(err)
	return code == BadResumptionToken || saved && (code != "" || errors.Is(err, ErrHTML))
}

func (c *Client) arguments(list List, state State) url.Values {
	if state.Token != "" {
		return url.Values{"resumptionToken": {state.Token}}
	}
	arguments := url.Values{"metadataPrefix": {list.Prefix}}
	if set := cmp.Or(list.Set, c.address.Set); set != "" {
		arguments.Set("set", set)
	}
	if !state.From.IsZero() {
		layout := time.DateOnly
		if list.Seconds {
			layout = time.RFC3339
		}
		arguments.Set("from", state.From.UTC().Format(layout))
	}
	return arguments
}
