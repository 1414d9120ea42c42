package load

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// part is the monitor's name for this work.
	part       = "catalog"
	stateNotes = "catalog/harvest/"
	// fullEvery bounds how long a record stays missed that appeared with an old
	// datestamp, as DSpace's do when its index is built later.
	fullEvery = 30 * 24 * time.Hour
)

// listState is the note on one format of one server.
type listState struct {
	oaiclient.State
	Full time.Time `json:"full,omitzero"` // when a full harvest last began, by our clock
}

// Target is a server to harvest.
type Target struct {
	Client     *oaiclient.Client
	Repository string // empty: the one that the server or its records point to
	// Search says that the address may be any page of the site.
	Search bool
}

// Targets returns the server at a URL or, with no URL, those of the settings.
func Targets(settings *config.Settings, repository, address string) ([]Target, error) {
	if address != "" {
		client, err := oaiclient.New(address)
		return []Target{{Client: client, Repository: repository, Search: true}}, err
	}
	var targets []Target
	for _, r := range settings.Repositories {
		if r.OAIURL != "" && (repository == "" || repository == r.Name) {
			client, err := oaiclient.New(r.OAIURL)
			if err != nil {
				return nil, err
			}
			targets = append(targets, Target{Client: client, Repository: r.Name})
		}
	}
	if targets == nil {
		return nil, errors.New("name the repository's site or its OAI-PMH URL, or set oai_url in its [[repository]] in the settings")
	}
	return targets, nil
}

// Harvest takes what has changed on the servers, or all if full is set, and
// brings the counts up to date. The run shows in the instance's status.
func Harvest(ctx context.Context, in *Home, targets []Target, full bool) (_ *Report, err error) {
	mon := monitor.New(part)
	defer mon.Publishing(ctx, in.Store)()
	defer func() {
		if err != nil {
			mon.Failed(part, fmt.Errorf(`%w. The catalog may be half read: run "footfall catalog harvest" again`, err))
		}
	}()
	r, err := newRun(ctx, in)
	if err != nil {
		return nil, err
	}
	for _, t := range targets {
		t.Client.Waiting = func(cause error, pause time.Duration) {
			if pause >= 2*time.Second {
				fmt.Fprintf(in.Messages, "Waiting %s: %s.\n", pause, cause)
			}
		}
		r.warnIfUnknown(t.Repository)
		err := r.locate(ctx, &t)
		t.Repository = cmp.Or(t.Repository, r.byClient(t.Client))
		if err == nil {
			err = r.harvest(ctx, t, full)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil && t.Repository != "" {
			err = r.lookUp(ctx, t, map[store.Document]bool{})
		}
		if err == nil && t.Repository != "" {
			err = r.lookAhead(ctx, t)
		}
		if err != nil {
			if len(r.read) > 0 {
				err = fmt.Errorf("%w\nWhat was read is kept, and the next harvest resumes from there", err)
			}
			r.report.Errors = append(r.report.Errors, err)
			mon.Failed(part+" "+t.Repository, err)
		}
	}
	return r.finish(ctx)
}

// locate points a target that was given by a page of its site to the site's OAI-PMH.
func (r *run) locate(ctx context.Context, t *Target) error {
	if !t.Search {
		return nil
	}
	found, err := t.Client.Find(ctx)
	if err != nil {
		return err
	}
	if found != t.Client {
		fmt.Fprintf(r.Messages, "Found OAI-PMH at %s\n", found)
		t.Client = found
	}
	return nil
}

func (r *run) harvest(ctx context.Context, t Target, full bool) error {
	// A server that refuses these two verbs may still list oai_dc by days, as all must.
	identity, err := t.Client.Identify(ctx)
	if err != nil && oaiclient.Code(err) == "" {
		return err
	}
	formats, err := t.Client.Formats(ctx)
	if err != nil && oaiclient.Code(err) == "" {
		return err
	}
	offers := []offeredFormat{{Prefix: "oai_dc"}}
	for _, f := range formats {
		offers = append(offers, offeredFormat(f))
	}
	if err := r.harvestSets(ctx, t); err != nil {
		return err
	}

	var done []string
	var refused error
	for {
		open := slices.DeleteFunc(chooseFormats(offers), func(prefix string) bool { return slices.Contains(done, prefix) })
		if len(open) == 0 {
			break
		}
		prefix := open[0]
		switch err := r.harvestList(ctx, t, oaiclient.List{Prefix: prefix, Seconds: identity.Seconds}, full); {
		case err == nil:
			done = append(done, prefix)
			continue
		case errors.Is(err, errEmptyList):
		case oaiclient.Code(err) == oaiclient.CannotDisseminateFormat, errors.Is(err, errFormat):
			refused = err
		default:
			return err
		}
		offers = slices.DeleteFunc(offers, func(o offeredFormat) bool { return o.Prefix == prefix })
	}
	if done != nil {
		return nil
	}
	if refused == nil {
		r.warn("no records", fmt.Sprintf(`%s lists no records. In DSpace, "dspace oai import" fills that list`, t.Client))
	}
	return refused
}

func (r *run) harvestSets(ctx context.Context, t Target) error {
	sets, err := t.Client.Sets(ctx)
	if err != nil && oaiclient.Code(err) != "badVerb" {
		r.warn("sets", "some collections may lack their names: "+err.Error())
	}
	names := r.candidates
	if t.Repository != "" {
		names = []string{t.Repository}
	}
	for _, name := range names {
		if err := r.storeSetNames(ctx, name, sets); err != nil {
			return err
		}
	}
	return nil
}

// errEmptyList says that a format has no record at all, so that another is worth a try.
var errEmptyList = errors.New("the list is empty")

func (r *run) harvestList(ctx context.Context, t Target, list oaiclient.List, full bool) error {
	name := stateNotes + t.Repository + "/" + t.Client.Key() + "/" + list.Prefix
	notes, err := r.Store.Notes(ctx, name)
	if err != nil {
		return fmt.Errorf("reading where the last harvest ended: %w", err)
	}
	var state listState
	if json.Unmarshal(notes[name], &state) != nil || full || state.Token == "" && time.Since(state.Full) > fullEvery {
		state = listState{Full: time.Now().UTC()}
	}
	fresh := state.State == oaiclient.State{}
	var skips skipped
	list.Record = func(source oaiclient.Record) error {
		err := r.readRecord(t.Repository, source)
		if errors.Is(err, errUnclearRepository) {
			return fmt.Errorf("%s, record %.100q: %w", t.Client, source.Identifier, err)
		}
		skips.add(source.Identifier, err)
		return r.flushIfFull(ctx)
	}
	list.Commit = func(next oaiclient.State) error {
		if err := r.flush(ctx); err != nil {
			return err
		}
		if fresh && skips.count == skips.records {
			return nil // nothing was usable so far, so there is nothing to go on from
		}
		state.State = next
		return r.note(ctx, name, marshal(state))
	}
	switch err := t.Client.Harvest(ctx, list, state.State); {
	case err != nil:
		return errors.Join(err, r.flush(ctx))
	case fresh && skips.records == 0:
		return errEmptyList
	case fresh && skips.count == skips.records:
		return fmt.Errorf("%s, format %.40q: %w", t.Client, list.Prefix, skips.err())
	case skips.count > 0:
		r.warn("bad records in "+list.Prefix, fmt.Sprintf("%s, format %.40q: %s", t.Client, list.Prefix, skips.err()))
	}
	return nil
}
