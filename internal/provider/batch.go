package provider

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/feed"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// A batch is stored when it is full or has waited long enough. While all
	// sources together hold too much, a small one is full.
	fullBatch   = 50_000
	smallBatch  = 2_000
	maxPending  = 150_000
	longestWait = 3 * time.Second

	// expiryAge is the age from which other software's deletion of a record is taken for expiry.
	expiryAge = 30 * 24 * time.Hour
	// settledAge is how long a record of old events must have stood. A wrong late import is taken back sooner.
	settledAge = 7 * 24 * time.Hour
)

// arrival is what the reading goroutine passes on: a record, or the state after a page.
type arrival struct {
	record  *record
	reached *oaiclient.State
}

// batch is what has been read but not stored.
type batch struct {
	records []*record
	places  map[feed.RecordKey]int
	size    int64
	reached *oaiclient.State
}

// storeBatches stores the arrivals in batches, until the channel is closed. Storing may need
// a request to the source, which runs under requestCtx.
func (r *run) storeBatches(ctx, requestCtx context.Context, arrivals <-chan arrival) error {
	b := batch{places: map[feed.RecordKey]int{}}
	timer := time.NewTicker(longestWait)
	defer timer.Stop()
	for open := true; open; {
		var a arrival
		select {
		case <-timer.C:
		case a, open = <-arrivals:
			if a.reached != nil {
				b.reached = a.reached
			} else if a.record != nil {
				r.addToBatch(&b, a.record)
			}
			if open && b.size < fullBatch && (b.size < smallBatch || r.pending.Load() < maxPending) {
				continue
			}
		}
		err := r.store(ctx, requestCtx, &b)
		r.pending.Add(-b.size)
		if err != nil {
			return err
		}
		b = batch{places: map[feed.RecordKey]int{}}
		timer.Reset(longestWait)
	}
	return nil
}

// addToBatch adds a record to a batch, or accounts for it as bad. A later version of a record
// replaces an earlier one in the batch, unless it is a deletion.
func (r *run) addToBatch(b *batch, read *record) {
	a := r.account
	label := r.source.label()
	if read.fault != "" {
		a.Records++
		a.BadRecords++
		a.BadRecordReasons[read.fault]++
		r.monitor.Lines(label, monitor.Unreadable, read.fault, 1)
		return
	}
	size := int64(1 + read.objects())
	b.size += size
	r.pending.Add(size)
	at, again := b.places[read.key]
	switch {
	case !again:
		b.places[read.key] = len(b.records)
		b.records = append(b.records, read)
	case read.objects() > 0:
		b.records[at] = read
	default: // whether the deletion is honoured depends on what it deletes
		b.records = append(b.records, read)
		delete(b.places, read.key)
	}
}

// store writes a batch, and only then the state of the harvest. A harvest that is cut
// off at any step can therefore be repeated.
func (r *run) store(ctx, requestCtx context.Context, b *batch) error {
	for rest := b.records; len(rest) > 0; {
		n, distinct := 0, map[feed.RecordKey]bool{}
		for ; n < len(rest) && !distinct[rest[n].key]; n++ {
			distinct[rest[n].key] = true
		}
		if err := r.replace(ctx, requestCtx, rest[:n]); err != nil {
			return err
		}
		rest = rest[n:]
	}
	if b.reached == nil {
		return nil
	}
	reached := r.state
	reached.State = *b.reached
	return reached.save(ctx, r.Store, r.client.Key())
}

func nameOf(e *event.Event) event.Name {
	return event.Name{Repository: e.Link.Repository, ID: e.ID, Time: e.Time}
}

// change is a record beside what the store holds of it.
type change struct {
	*record
	old  *feed.HarvestedRecord // nil for a new one
	next feed.HarvestedRecord
	gone []event.Name
}

func compare(read *record, old *feed.HarvestedRecord) change {
	c := change{record: read, old: old, next: feed.HarvestedRecord{Origin: read.Origin, Unreadable: len(read.unreadable)}}
	for i := range read.events {
		c.next.Events = append(c.next.Events, nameOf(&read.events[i]))
	}
	if old != nil {
		stays := make(map[event.ID]bool, len(read.events))
		for _, e := range c.next.Events {
			stays[e.ID] = true
		}
		c.gone = slices.DeleteFunc(slices.Clone(old.Events), func(e event.Name) bool { return stays[e.ID] })
	}
	return c
}

// replace puts distinct records in the places of their earlier versions.
func (r *run) replace(ctx, requestCtx context.Context, records []*record) error {
	keys := make([]feed.RecordKey, len(records))
	for i, read := range records {
		keys[i] = read.key
	}
	held, err := feed.HarvestedRecords(ctx, r.Store, keys)
	if err != nil {
		return fmt.Errorf("reading the earlier versions of records: %w", err)
	}
	changes := make([]change, len(records))
	var named []event.Name
	var events []event.Event
	for i, read := range records {
		changes[i] = compare(read, held[read.key])
		named = append(append(named, changes[i].next.Events...), changes[i].gone...)
		events = append(events, read.events...)
	}
	if err := r.keepExpired(requestCtx, changes); err != nil {
		return err
	}
	index, err := feed.LoadOriginIndex(ctx, r.Store, named)
	if err != nil {
		return fmt.Errorf("reading which records hold the events: %w", err)
	}
	withdrawn, err := r.Store.Withdraw(ctx, toWithdraw(changes, events, index))
	if err != nil {
		return fmt.Errorf("withdrawing events: %w", err)
	}
	if err := r.Store.SetOrigins(ctx, r.origins(changes, index)); err != nil {
		return fmt.Errorf("storing which records hold the events: %w", err)
	}
	added, err := r.Store.Add(ctx, events)
	if err != nil {
		return fmt.Errorf("storing harvested events: %w", err)
	}
	r.accountFor(records, added, withdrawn)
	return r.updateCatalog(ctx, records)
}

// keepExpired takes those events off the list to withdraw that the source has not taken back:
// their month was sealed there, their record has expired, or they can no longer be read.
func (r *run) keepExpired(requestCtx context.Context, changes []change) error {
	var source feed.Server
	if r.server != nil && slices.ContainsFunc(changes, func(c change) bool { return len(c.gone) > 0 }) {
		// A source marks a month as sealed before it empties the month's records. So an
		// Identify that is asked after those records arrived names that month.
		identity, err := r.client.Identify(requestCtx)
		if err != nil {
			return err
		}
		server := feed.ParseServer(identity.About)
		if server == nil || server.ID != r.server.ID {
			return errors.New(r.client.String() + ": another server has taken the source's place in mid-harvest; harvest again")
		}
		source = *server
	}
	openFrom := source.OpenFrom()
	deletions := r.source.deletions(r.Settings.Current())
	for i := range changes {
		c := &changes[i]
		if len(c.gone) == 0 {
			continue
		}
		// An event that can no longer be read is not known to be gone.
		all := c.next.Unreadable > c.old.Unreadable || c.objects() == 0 && r.isExpiry(c, deletions)
		before := len(c.gone)
		forgotten := source.Forgot(c.Identifier)
		c.gone = slices.DeleteFunc(c.gone, func(e event.Name) bool {
			stays := all || e.Time < openFrom && !forgotten
			if stays {
				c.next.Events = append(c.next.Events, e)
			}
			return stays
		})
		if len(c.gone) < before && c.objects() == 0 {
			c.next.Origin = c.old.Origin
			r.account.Expired++
		} else if all {
			c.next.Unreadable = c.old.Unreadable
		}
	}
	return nil
}

// isExpiry reports whether a record was deleted for its age, and not as a correction.
func (r *run) isExpiry(c *change, deletions string) bool {
	switch {
	case deletions == config.DeletionsNever:
		return true
	case deletions == config.DeletionsAlways || r.server != nil:
		return false
	}
	// Some servers expire by datestamp, and some by the time of the events.
	recordAge := c.Datestamp.Sub(c.old.Datestamp)
	eventAge := c.Datestamp.Sub(time.Unix(c.old.Newest(), 0))
	return recordAge >= expiryAge || eventAge >= expiryAge && recordAge >= settledAge
}

// toWithdraw lists the events to withdraw: not those that have moved to another record.
func toWithdraw(changes []change, arriving []event.Event, index *feed.OriginIndex) (names []event.Name) {
	for _, c := range changes {
		for _, e := range c.gone {
			if last, ok := index.Record(e); !ok || last == c.key {
				names = append(names, e)
			}
		}
	}
	if len(names) == 0 {
		return nil
	}
	moved := make(map[event.ID]bool, len(arriving))
	for i := range arriving {
		moved[arriving[i].ID] = true
	}
	return slices.DeleteFunc(names, func(e event.Name) bool { return moved[e.ID] })
}

// origins returns what the store must keep to know which record each event came from.
func (r *run) origins(changes []change, index *feed.OriginIndex) (origins []store.Origin) {
	calendar := event.NewCalendar(r.Zone)
	for i := range changes {
		c := &changes[i]
		if c.old != nil || len(c.events) > 0 {
			origins = append(origins, c.next.Stored(c.key, &calendar))
		}
		for _, e := range c.next.Events[:len(c.events)] {
			index.Set(e, c.key)
		}
	}
	return append(origins, index.Changes(&calendar)...)
}
