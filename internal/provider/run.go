package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/feed"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/openurl"
)

// slowAfter is how long a harvest may bring nothing before it shows as stalled.
const slowAfter = 5 * time.Minute

// harvester is what the harvests of one process share.
type harvester struct {
	*Home
	monitor *monitor.Monitor
	pending atomic.Int64 // events that are read but not stored
}

// run is one harvest of one source.
type run struct {
	*harvester
	source  Source
	client  *oaiclient.Client
	server  *feed.Server // nil for other software
	state   state
	account *Account
	// feedDocuments caches what feeds have put into the catalog. If the catalog was
	// empty before, the cache is complete, and a miss needs no query.
	feedDocuments map[store.Document]*document
	cacheComplete bool
}

// harvest reads one source and accounts for it. It calls waiting before it repeats a request.
func (p *harvester) harvest(ctx context.Context, source Source, full bool, waiting func(error, time.Duration)) *Account {
	r := &run{harvester: p, source: source, client: source.client, account: newAccount(source.label())}
	r.client.Waiting = waiting
	defer p.monitor.Beat(source.part(), 0)
	err := p.locked(ctx, r.client.Key(), func() error { return r.run(ctx, full) })
	r.account.err = err
	if err != nil {
		r.account.Error = err.Error()
	}
	if n := r.account.Expired; n > 0 && r.server == nil {
		r.warn("expired records", fmt.Sprintf(`%d deleted records were old, so they are taken as expired and their events stay. To remove those, set deletions = "always" in its [[source]] and harvest with --full`, n))
	}
	return r.account
}

// locked calls do while it holds a lock file, so that no other harvest on this host
// does the same work at the same time.
func (p *harvester) locked(ctx context.Context, name string, do func() error) error {
	dir := filepath.Join(p.Dir, "locks")
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return fmt.Errorf("making the directory for locks: %w", err)
	}
	lock := flock.New(filepath.Join(dir, role+"-"+name))
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); err != nil {
		return fmt.Errorf("waiting for another harvest of this source: %w", err)
	}
	defer lock.Close()
	return do()
}

func (r *run) run(ctx context.Context, full bool) error {
	r.monitor.Beat(r.source.part(), slowAfter)
	// The time limit ends only the requests. What was read by then is still stored.
	requestCtx, stop := context.WithCancel(ctx)
	defer stop()
	var late atomic.Bool
	limit := cmp.Or(r.source.Timeout, defaultTimeout)
	if limit > 0 {
		timer := time.AfterFunc(limit, func() {
			late.Store(true)
			stop()
		})
		defer timer.Stop()
	}
	err := r.transfer(ctx, requestCtx, stop, full)
	if late.Load() && errors.Is(err, context.Canceled) {
		return fmt.Errorf("%s: the harvest was stopped at its limit of %s: the source is slow, or its list endless. What it sent is stored and the next harvest resumes; timeout sets the limit", r.client, limit)
	}
	return err
}

// transfer reads in one goroutine while it stores in another. Requests to the source
// run under requestCtx, which stop ends; the store works under ctx.
func (r *run) transfer(ctx, requestCtx context.Context, stop func(), full bool) error {
	list, err := r.identifySource(requestCtx, full)
	if err != nil {
		return err
	}
	options, err := r.Reading(ctx, ingest.Options{})
	if err != nil {
		return err
	}
	names, err := r.newNames(requestCtx)
	if err != nil {
		return err
	}
	reader := newReader(r, options.Anonymize, names)
	from := r.state.State
	arrivals := make(chan arrival, 64)
	stored := make(chan error, 1)
	go func() {
		stored <- r.storeBatches(ctx, requestCtx, arrivals)
		stop()
	}()
	send := func(a arrival) error {
		select {
		case arrivals <- a:
			return nil
		case <-requestCtx.Done():
			return requestCtx.Err()
		}
	}
	list.Record = func(source oaiclient.Record) error {
		read, err := reader.record(ctx, source)
		if err != nil {
			return err
		}
		return send(arrival{record: read})
	}
	list.Commit = func(reached oaiclient.State) error {
		r.monitor.Beat(r.source.part(), slowAfter)
		return send(arrival{reached: &reached})
	}
	err = r.client.Harvest(requestCtx, list, from)
	close(arrivals)
	return cmp.Or(<-stored, err)
}

// identifySource finds out who the source is, and where its harvest stands.
func (r *run) identifySource(ctx context.Context, full bool) (list oaiclient.List, err error) {
	held, err := loadState(ctx, r.Store, r.client.Key())
	if err != nil {
		return list, err
	}
	// Some feeds answer nothing but ListRecords.
	identity, err := r.client.Identify(ctx)
	if err != nil && (oaiclient.Code(err) == "" || held.Server != "") {
		return list, err
	}
	list.Prefix, err = r.format(ctx)
	if err != nil {
		return list, err
	}
	list.Seconds = identity.Seconds
	r.account.Format = list.Prefix
	r.state = state{Source: r.client.Key(), Domain: identity.Domain, Format: list.Prefix, Given: cmp.Or(r.source.Name, held.Given), Part: r.source.part()}
	r.server = feed.ParseServer(identity.About)
	if r.server != nil {
		r.state.Source = r.server.ID
		r.state.Server = r.server.ID
		if r.server.Zone.String() != r.Zone.String() {
			r.warn("time zone", fmt.Sprintf("its time zone is %s and this store's %s, so the figures of a day or month differ between the two", r.server.Zone, r.Zone))
		}
	}
	// A source whose store was rebuilt has a new ID but the same domain. It counts as
	// the same source, so that its new records replace its old ones.
	if held.Domain != "" && held.Domain == identity.Domain {
		r.state.Source = held.Source
	}
	if held.Source != r.state.Source {
		r.state.Given = r.source.Name
	} else if !full && held.Server == r.state.Server && held.Format == r.state.Format && held.Given == r.state.Given {
		r.state.State = held.State
	}
	return list, nil
}

var preferredFormats = []string{"oas", "ctxo"}

// format returns the metadata prefix to harvest: the one that was asked for, else the best on offer.
func (r *run) format(ctx context.Context) (string, error) {
	asked, _ := r.client.Asked()
	if chosen := cmp.Or(r.source.Format, asked); chosen != "" && chosen != "oai_dc" {
		return chosen, nil
	}
	formats, err := r.client.Formats(ctx)
	if oaiclient.Code(err) != "" {
		return preferredFormats[0], nil
	} else if err != nil {
		return "", err
	}
	for _, prefix := range preferredFormats {
		if slices.ContainsFunc(formats, func(f oaiclient.Format) bool { return f.Prefix == prefix }) {
			return prefix, nil
		}
	}
	for _, f := range formats {
		if f.Namespace == openurl.Namespace {
			return f.Prefix, nil
		}
	}
	return "", fmt.Errorf(`%s offers neither oas nor ctxo, so it is no usage feed. For a repository's own records, use "footfall catalog harvest"`, r.client)
}
