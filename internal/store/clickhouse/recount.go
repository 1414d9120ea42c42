package clickhouse

import (
	"context"
	"encoding/binary"
	"sync"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// verdictsPerInsert bounds the memory of a pass.
const verdictsPerInsert = 48_000

// verdictKey is the sort key of the table verdicts: a later row with the same key replaces the earlier.
type verdictKey struct {
	repository, document string
	id                   hash16
	day                  int32
	shard                uint16
}

// shortID returns what stands for an event's id in a verdict: a hash of eight bytes, and then zeros, which take
// no room. It only has to tell apart the requests for one document on one day. The first release wrote the whole id.
func shortID(id hash16) (short hash16) {
	binary.BigEndian.PutUint64(short[:], xxh3.Hash(id[:]))
	return short
}

type verdictValue struct {
	file, country, site string
	verdict             uint64
	n, label            uint32
}

type verdict struct {
	verdictKey
	verdictValue
	version int64
}

// recount is one pass. It writes where the table differs from its judgement, so
// it also mends whatever an interrupted pass left.
type recount struct {
	store    *Store
	month    event.Month
	calendar event.Calendar

	sync.Mutex
	marks      *marks
	changed    []verdict
	relabelled []place
}

// place is where an event stands in its month's feed.
type place struct {
	repository string
	position   int64
}

// LockCounting implements store.Counting. It finishes the changes of dead writers, so that
// their repair does not unsettle a month that the holder is about to count.
func (s *Store) LockCounting(ctx context.Context) (release func(), err error) {
	ctx = store.WithTask(ctx, "take the lock for counting")
	release, err = s.counting.take(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.finishChanges(ctx, finishing{verdicts: true}); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// Recount implements store.Counting.
func (s *Store) Recount(ctx context.Context, pass store.Pass) (err error) {
	ctx = store.WithTask(ctx, "count a month")
	r := &recount{store: s, month: pass.State.Month}
	r.calendar, err = s.calendar(ctx)
	if err != nil {
		return err
	}
	p, err := s.progress(ctx, r.month)
	if err != nil || p.rules == store.SealedRules {
		return err
	}
	if p.rules != "" && p.rules != pass.Rules {
		p.rules = ""
		if err := s.saveProgress(ctx, r.month, &p); err != nil {
			return err
		}
	}
	r.marks, err = s.marks(ctx, r.month)
	if err != nil {
		return err
	}
	if pass.Only != nil && r.marks.written != p.written {
		return store.ErrRewritten
	}
	before := r.marks.written
	if pass.Share != nil && pass.Share.Begin != nil {
		if err := pass.Share.Begin(); err != nil {
			return err
		}
	}
	groups, err := r.groups(ctx, &pass)
	if err != nil {
		return err
	}
	err = store.ShareOut(ctx, groups, func() func(context.Context, group) error {
		judge := pass.NewJudge()
		return func(ctx context.Context, g group) error { return r.judge(ctx, g, judge) }
	})
	if err == nil {
		err = r.save(ctx)
	}
	if err == nil && pass.BeforeSettling != nil {
		err = pass.BeforeSettling()
	}
	if err == nil {
		err = s.saveSeen(ctx, r.month, r.marks, groups)
	}
	switch {
	case pass.Share == nil:
	case pass.Whole:
		r.marks.written += pass.Share.Writes
	default:
		pass.Share.Writes = r.marks.written - before
	}
	if err != nil || !pass.Whole {
		return err
	}
	if err := s.rollUpIfQuiet(ctx, pass.State); err != nil {
		return err
	}
	p.settled = pass.State.Changed
	p.written = r.marks.written
	p.rules = pass.Rules
	return s.saveProgress(ctx, r.month, &p)
}

// groups returns what a pass judges.
func (r *recount) groups(ctx context.Context, pass *store.Pass) ([]group, error) {
	if pass.Share != nil {
		return r.store.groups(ctx, r.month, &pass.Share.Shards)
	}
	if pass.Whole {
		return r.store.groups(ctx, r.month, pass.Only)
	}
	if !pass.OnlyNews {
		return r.store.groups(ctx, r.month, &pass.State.Stale)
	}
	networks, err := r.store.newNetworks(ctx, r.month, &pass.State.Stale, r.marks)
	if err != nil {
		return nil, err
	}
	narrow, err := r.store.narrowGroups(ctx, r.month, networks)
	if err != nil || pass.Beside {
		return narrow, err
	}
	var others store.ShardSet
	for shard := range pass.State.Stale.All() {
		if networks[uint16(shard)] == nil {
			others.Add(shard)
		}
	}
	whole, err := r.store.groups(ctx, r.month, &others)
	return append(narrow, whole...), err
}

// stored returns the verdicts of a group. That of some networks needs their events.
func (r *recount) stored(ctx context.Context, g group, shards map[uint16][]row) (_ map[verdictKey]verdict, err error) {
	stored := map[verdictKey]verdict{}
	var v verdict
	query := sql(`SELECT repository, document, day, shard, id, version, n, file, country, site, verdict, label
		FROM verdicts WHERE month = ? AND shard IN (?)`, int32(r.month), g.shards)
	if g.networks != nil {
		var ids []hash16
		for _, rows := range shards {
			for i := range rows {
				ids = append(ids, shortID(hash16(rows[i].ID)), hash16(rows[i].ID))
			}
		}
		query.text += " AND id IN (SELECT hash FROM hashes)"
		ctx, err = withHashes(ctx, ids)
		if err != nil {
			return nil, err
		}
	}
	return stored, r.store.each(ctx, query, func() error {
		if v.version > stored[v.verdictKey].version {
			stored[v.verdictKey] = v
		}
		return nil
	}, &v.repository, &v.document, &v.day, &v.shard, &v.id, &v.version, &v.n, &v.file, &v.country, &v.site, &v.verdict, &v.label)
}

// read returns a group's events and verdicts. Those of whole shards are read verdicts first, so that a
// whole pass never takes back the verdict that a worker has just given to a newer event.
func (r *recount) read(ctx context.Context, g group) (shards map[uint16][]row, stored map[verdictKey]verdict, err error) {
	if g.networks == nil {
		stored, err = r.stored(ctx, g, nil)
	}
	if err == nil {
		shards, err = r.store.shards(ctx, r.month, g)
	}
	if err == nil && g.networks != nil {
		stored, err = r.stored(ctx, g, shards)
	}
	return shards, stored, err
}

func (r *recount) judge(ctx context.Context, g group, judge store.Judge) error {
	if g.networks != nil && len(g.networks) == 0 {
		return nil
	}
	shards, stored, err := r.read(ctx, g)
	if err != nil {
		return err
	}
	var changed []verdict
	relabelled := map[hash16]bool{} // by the ids in the verdicts
	put := func(v, old verdict) {
		if v.verdictValue == old.verdictValue {
			return
		}
		v.version = old.version + 1
		changed = append(changed, v)
		if v.label != old.label {
			relabelled[v.id] = true
		}
	}
	calendar := r.calendar
	var events []event.Event
	for _, rows := range shards {
		events = appendEvents(events[:0], rows)
		judged := make([]store.Judged, len(events))
		judge(events, judged)
		for i, j := range judged {
			e := &rows[i]
			if e.position == notInFeed {
				j.Label = 0
			}
			if j.Document == "" && j.Label == 0 {
				continue
			}
			v := verdict{
				verdictKey:   verdictKey{e.Link.Repository, j.Document, hash16(e.ID), int32(calendar.Day(e.Time)), e.shard},
				verdictValue: verdictValue{j.File, e.Requester.Country, store.TaggedSite(e.Referrer, j.Tag), uint64(j.Verdict), 1, j.Label},
			}
			if stored[v.verdictKey].n == 0 {
				v.id = shortID(v.id)
			}
			put(v, stored[v.verdictKey])
			delete(stored, v.verdictKey)
		}
	}
	for key, old := range stored {
		put(verdict{verdictKey: key}, old)
	}

	r.Lock()
	defer r.Unlock()
	r.changed = append(r.changed, changed...)
	r.noteRelabelled(shards, relabelled)
	if len(r.changed) < verdictsPerInsert {
		return nil
	}
	return r.save(ctx)
}

// noteRelabelled notes the places in the feed of some events. One that is no longer stored has renewed its record by going.
func (r *recount) noteRelabelled(shards map[uint16][]row, ids map[hash16]bool) {
	if len(ids) == 0 {
		return
	}
	for _, rows := range shards {
		for i := range rows {
			if id := hash16(rows[i].ID); ids[shortID(id)] || ids[id] {
				r.relabelled = append(r.relabelled, place{rows[i].Link.Repository, rows[i].position})
			}
		}
	}
}

// save writes the changed verdicts, and touches the records whose labels changed.
func (r *recount) save(ctx context.Context) error {
	if len(r.changed) == 0 {
		return nil
	}
	err := untilDone(func() error {
		c := r.store.newChange()
		c.ofVerdicts = true
		for i := range r.changed {
			c.mark(r.month, r.changed[i].shard)
		}
		for i := range r.relabelled {
			c.stream(r.month, r.relabelled[i].repository).touch(r.relabelled[i].position)
		}
		err := c.run(ctx, func() error {
			return c.insert(ctx, "verdicts", func(b driver.Batch, version int64) error { return r.fill(ctx, b, version) })
		})
		if err == nil {
			r.marks.add(c.shards[r.month])
		}
		return err
	})
	r.changed = r.changed[:0]
	r.relabelled = r.relabelled[:0]
	return err
}

func (r *recount) fill(ctx context.Context, b driver.Batch, version int64) error {
	// Nothing would mend the verdicts of a month that is being sealed, so only the lock's holder may write them.
	closed, err := store.NotedMonth(ctx, r.store, store.ClosedNote)
	if err == nil && r.month <= closed {
		err = r.store.counting.check(ctx)
	}
	if err != nil {
		return err
	}
	return eachOf(r.changed, func(b driver.Batch, v *verdict) error {
		return b.Append(int32(r.month), v.repository, v.document, v.day, v.shard, v.id[:], max(version, v.version),
			v.n, v.file, v.country, v.site, v.verdict, v.label)
	})(b)
}
