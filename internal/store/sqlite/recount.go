package sqlite

import (
	"context"
	"database/sql"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// These bound the memory of a pass.
const (
	changesPerCommit = 1_000_000
	// One change has all verdicts of its shard written again, so their bytes need a bound of their own.
	verdictBytesPerCommit = 16 << 20
	// Where the dictionary is full, each change may bring texts of its own into a commit.
	changesWithTexts = 150_000
	textsPerCommit   = 8 << 20 // bytes of new ones, each of which may be a document to update
	keptEvents       = 1 << 15 // a worker whose buffers one large network grew beyond this starts afresh
)

// recount is one pass. Each commit holds some shards' verdicts together with
// the change that they make to the tallies.
type recount struct {
	store *Store
	month event.Month
	texts *dictionary
	// Workers share the gate, and an interlude holds it alone.
	gate      sync.RWMutex
	interlude *store.Interlude

	sync.Mutex
	changes  changeList
	sites    map[uint32]bool // of the changes
	touched  []int64
	verdicts map[int64][]byte
	bytes    int   // of the verdicts
	failed   error // a failed commit has lost texts that later verdicts would refer to
}

// Recount implements store.Counting.
func (s *Store) Recount(ctx context.Context, pass store.Pass) error {
	ctx = store.WithTask(ctx, "count a month")
	month := pass.State.Month
	_, calendar, err := s.calendar(ctx)
	if err != nil {
		return err
	}
	var units []int64
	if pass.Shards() == nil {
		units, err = s.units(ctx, month)
		if err != nil {
			return err
		}
	} else {
		for shard := range pass.Shards().All() {
			units = append(units, unitOf(month, shard))
		}
	}
	r := &recount{
		store: s, month: month, texts: s.dictionaries.of(month, verdictTexts), interlude: pass.Interlude,
		verdicts: map[int64][]byte{}, sites: map[uint32]bool{},
	}
	err = s.write(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, "UPDATE months SET rules = '' WHERE month = ? AND rules NOT IN (?, '')", month, pass.Rules); err != nil {
			return err
		}
		return r.texts.locked(func() error { return r.texts.catchUp(ctx, tx) })
	})
	if err != nil {
		return err
	}
	err = store.ShareOut(ctx, groupsOf(units), func() func(context.Context, []int64) error {
		var j *recountWorker
		return func(ctx context.Context, group []int64) error {
			if j == nil || cap(j.current) > keptEvents {
				j = &recountWorker{recount: r, reader: s.partReader(month), judge: pass.NewJudge(), calendar: calendar}
			}
			r.gate.RLock()
			err := j.units(ctx, group)
			interrupted := r.interlude.IsDue()
			r.gate.RUnlock()
			if err == nil && interrupted {
				err = r.giveWay(ctx)
			}
			return err
		}
	})
	if err == nil && pass.BeforeSettling != nil {
		err = pass.BeforeSettling()
	}
	if err != nil {
		s.dictionaries.forget()
		return err
	}
	return s.writeRecords(ctx, func(tx *sql.Tx) error {
		if err := r.save(ctx, tx); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, "DELETE FROM stale WHERE month = ? AND changed <= ?", month, pass.State.Changed)
		if err == nil && pass.Whole {
			_, err = tx.ExecContext(ctx, "UPDATE months SET settled = ?, rules = ? WHERE month = ?", pass.State.Changed, pass.Rules, month)
		}
		return err
	})
}

// giveWay runs the interlude. It commits first, since the changes so far are differences
// to stored verdicts, which the interlude's passes may replace.
func (r *recount) giveWay(ctx context.Context) error {
	r.gate.Lock()
	defer r.gate.Unlock()
	if r.failed != nil || !r.interlude.IsDue() {
		return r.failed
	}
	r.failed = r.commit(ctx)
	if r.failed == nil {
		r.failed = r.interlude.Run()
	}
	if r.failed == nil {
		// If memory was short, those passes have numbered their texts in another copy of the dictionary.
		r.failed = r.store.read(ctx, func(tx *sql.Tx) error {
			return r.texts.locked(func() error { return r.texts.catchUp(ctx, tx) })
		})
	}
	return r.failed
}

// collect takes a worker's results, and commits when enough have come together.
func (r *recount) collect(ctx context.Context, d *difference, verdicts map[int64][]byte) error {
	r.Lock()
	defer r.Unlock()
	r.changes.add(d.changes)
	r.touched = append(r.touched, d.touched...)
	for i := range d.changes {
		r.sites[d.changes[i].site] = true
	}
	for unit, blob := range verdicts {
		r.verdicts[unit] = blob
		r.bytes += len(blob)
	}
	if r.failed == nil && r.commitIsDue() {
		r.failed = r.commit(ctx)
	}
	return r.failed
}

func (r *recount) commitIsDue() bool {
	return r.changes.length >= changesPerCommit || r.bytes >= verdictBytesPerCommit ||
		r.texts.pendingBytes.Load() >= textsPerCommit || r.texts.full() && r.changes.length >= changesWithTexts
}

func (r *recount) commit(ctx context.Context) error {
	return r.store.writeRecords(ctx, func(tx *sql.Tx) error { return r.save(ctx, tx) })
}

func (r *recount) save(ctx context.Context, tx *sql.Tx) error {
	defer func() {
		r.changes, r.touched = changeList{}, r.touched[:0]
		clear(r.sites)
		clear(r.verdicts)
		r.bytes = 0
	}()
	if err := r.texts.locked(func() error { return r.texts.save(ctx, tx) }); err != nil {
		return err
	}
	put, err := tx.PrepareContext(ctx, "REPLACE INTO verdicts VALUES (?, ?)")
	if err != nil {
		return err
	}
	defer put.Close()
	for shard := range store.Shard(store.Shards) {
		if blob, ok := r.verdicts[unitOf(r.month, shard)]; ok {
			if _, err := put.ExecContext(context.WithoutCancel(ctx), unitOf(r.month, shard), blob); err != nil {
				return err
			}
		}
	}
	if err := touch(ctx, tx, r.touched); err != nil {
		return err
	}
	return r.applyChanges(ctx, tx)
}

// recountWorker is one goroutine's part of a pass.
type recountWorker struct {
	*recount
	reader       *partReader
	judge        store.Judge
	calendar     event.Calendar
	judged       []store.Judged
	placed       []uint32 // the places of the judged events
	old, current []verdict
	scratch      []byte
	difference
}

func (j *recountWorker) units(ctx context.Context, units []int64) error {
	d := &j.difference
	d.changes, d.touched = d.changes[:0], d.touched[:0]
	changed := map[int64][]byte{}
	err := j.store.read(ctx, func(tx *sql.Tx) error {
		stored := map[int64][]byte{}
		const query = "SELECT unit, verdicts FROM verdicts WHERE unit IN (SELECT value FROM json_each(?))"
		err := eachRow(tx.QueryContext(ctx, query, numbers(units)))(func(rows *sql.Rows) error {
			var unit int64
			var blob []byte
			err := rows.Scan(&unit, &blob)
			stored[unit] = blob
			return err
		})
		if err != nil {
			return err
		}
		return j.reader.eachUnit(ctx, tx, units, func(unit int64) (err error) {
			j.decide()
			j.old, err = decodeVerdicts(slices.Grow(j.old[:0], min(len(j.current), len(stored[unit]))), stored[unit])
			if err != nil {
				return err
			}
			d.changes = slices.Grow(d.changes, max(len(j.current)-len(j.old), 0))
			if d.compare(j.old, j.current) {
				changed[unit] = encodeVerdicts(j.current)
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	return j.collect(ctx, d, changed)
}

// findPlaces numbers the repository, document and file of each judged event.
func (j *recountWorker) findPlaces() {
	j.placed = slices.Grow(j.placed[:0], len(j.judged))[:len(j.judged)]
	var hashes [prefetchEvents]xxh3.Uint128
	for first := 0; first < len(j.judged); first += prefetchEvents {
		placed := j.placed[first:min(first+prefetchEvents, len(j.placed))]
		for i := range placed {
			hashes[i] = xxh3.Hash128(j.placeText(first + i))
		}
		for i := range placed {
			placed[i] = j.texts.byText.find(hashes[i])
		}
		for i := range placed {
			if placed[i] == 0 && j.judged[first+i].Document != "" {
				placed[i] = j.texts.number(j.placeText(first + i))
			}
		}
	}
}

// placeText returns the text of an event's place, which is valid until the next call.
func (j *recountWorker) placeText(index int) []byte {
	j.scratch = store.AppendString(j.scratch[:0], j.reader.events[index].Link.Repository)
	j.scratch = store.AppendString(j.scratch, j.judged[index].Document)
	j.scratch = store.AppendString(j.scratch, j.judged[index].File)
	return j.scratch
}

// decide judges the events that the reader holds.
func (j *recountWorker) decide() {
	events := j.reader.events
	j.judged = slices.Grow(j.judged[:0], len(events))[:len(events)]
	clear(j.judged)
	j.judge(events, j.judged)

	j.texts.Lock()
	defer j.texts.Unlock()
	j.current = slices.Grow(j.current[:0], len(events))
	j.findPlaces()
	first := j.month.First()
	for i := range j.judged {
		judged := &j.judged[i]
		e := &events[i]
		v := verdict{position: j.reader.positions[i]}
		if store.Offered(e.Link.Kind) {
			v.label = judged.Label
		}
		if judged.Document != "" {
			v.place = j.placed[i]
			v.site = j.texts.numberOf(store.TaggedSite(e.Referrer, judged.Tag))
			v.verdict = judged.Verdict
			v.day = uint8(j.calendar.Day(e.Time) - first)
			copy(v.country[:], e.Requester.Country)
		}
		if v.place != 0 || v.label != 0 {
			j.current = append(j.current, v)
		}
	}
	if len(events) > keptEvents {
		j.judged = nil
		j.reader.reset()
	}
}
