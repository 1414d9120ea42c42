package clickhouse

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// change is one write of events or verdicts. Any number go on at once, each in four steps:
//
//  1. announce: its effect goes into the table pending, and the feed offers its records as changed "now".
//  2. The rows are inserted.
//  3. publish: its shards are marked and its records dated.
//  4. close: it is no longer pending.
//
// Step 3 can be repeated by anyone. So if a writer dies or freezes, another process revokes
// its change and does the last two steps for it: repair.go.
type change struct {
	store  *Store
	id     int64
	opened int64 // when it was announced, by the store's clock
	// ofVerdicts is set if the rows are verdicts, not events.
	ofVerdicts bool
	shards     map[event.Month]*store.ShardSet
	streams    map[streamName]*stream
}

type streamName struct {
	Month      event.Month `json:"month"`
	Repository string      `json:"repository"`
}

// stream is what a change does to one repository's month in the feed.
type stream struct {
	streamName
	Length  int64   `json:"length"`
	Records []int64 `json:"records"`
}

// effect is a change as the table pending holds it.
type effect struct {
	OfVerdicts bool                   `json:"verdicts"`
	Shards     map[event.Month][]byte `json:"shards"`
	Streams    []*stream              `json:"streams"`
}

// errOvertaken ends a change that has written nothing, and that its writer should plan anew.
var errOvertaken = errors.New("other processes kept overtaking this write. Try again")

func (s *Store) newChange() *change {
	return &change{store: s, id: 1 + rand.Int64N(math.MaxInt64), shards: map[event.Month]*store.ShardSet{}, streams: map[streamName]*stream{}}
}

// newCellChange returns a change of a sealed month's sums, all of which lie in the first shard.
func (s *Store) newCellChange(month event.Month) *change {
	c := s.newChange()
	c.ofVerdicts = true
	c.mark(month, 0)
	return c
}

// untilDone repeats an attempt that was overtaken.
func untilDone(attempt func() error) (err error) {
	const attempts = 10
	for range attempts {
		err = attempt()
		if !errors.Is(err, errOvertaken) {
			break
		}
	}
	return err
}

func (c *change) mark(month event.Month, shard uint16) {
	if c.shards[month] == nil {
		c.shards[month] = &store.ShardSet{}
	}
	c.shards[month].Add(store.Shard(shard))
}

func (c *change) stream(month event.Month, repository string) *stream {
	name := streamName{month, repository}
	if c.streams[name] == nil {
		c.streams[name] = &stream{streamName: name}
	}
	return c.streams[name]
}

// touch notes that the record which holds a position changes.
func (s *stream) touch(position int64) {
	if position == notInFeed {
		return
	}
	record := position / store.RecordSize
	if n := len(s.Records); n == 0 || s.Records[n-1] != record {
		s.Records = append(s.Records, record)
	}
}

func (s *stream) touchAll(length int64) {
	for position := int64(0); position < length; position += store.RecordSize {
		s.touch(position)
	}
}

func (c *change) sortedStreams() []*stream {
	return slices.SortedFunc(maps.Values(c.streams), func(a, b *stream) int {
		return cmp.Or(cmp.Compare(a.Month, b.Month), strings.Compare(a.Repository, b.Repository))
	})
}

// touched returns the change's records in the order of their ticks.
func (c *change) touched() (records []store.RecordID) {
	for _, s := range c.sortedStreams() {
		for _, number := range s.Records {
			records = append(records, store.RecordID{Repository: s.Repository, Month: s.Month, Number: number})
		}
	}
	return records
}

// run takes a change through its steps. Write is the second.
func (c *change) run(ctx context.Context, write func() error) error {
	if err := c.announce(ctx); err != nil {
		return err
	}
	err := write()
	if errors.Is(err, errOvertaken) {
		return errors.Join(err, c.close(ctx))
	}
	if err != nil {
		return err // The rows may be stored all the same, so the change stays open until it is repaired.
	}
	if err := c.publish(ctx); err != nil {
		return err
	}
	return c.close(ctx)
}

// commit runs a change that has no rows.
func (c *change) commit(ctx context.Context) error { return c.run(ctx, func() error { return nil }) }

func (c *change) announce(ctx context.Context) error {
	announced := effect{OfVerdicts: c.ofVerdicts, Shards: map[event.Month][]byte{}, Streams: c.sortedStreams()}
	for month, shards := range c.shards {
		announced.Shards[month] = shards[:]
	}
	for _, s := range announced.Streams {
		slices.Sort(s.Records)
		s.Records = slices.Compact(s.Records)
	}
	text, err := json.Marshal(announced)
	if err != nil {
		return fmt.Errorf("cannot encode a change: %w", err)
	}
	now, err := c.store.now(ctx)
	if err != nil {
		return err
	}
	c.opened = now.UnixNano()
	return c.store.insert(ctx, "pending", func(b driver.Batch) error { return b.Append(c.id, int32(1), c.opened, string(text)) })
}

// queryID names the insert of the change's rows on the server.
func (c *change) queryID() string {
	return fmt.Sprintf("footfall/%s/change/%d", c.store.database, c.id)
}

// insert stores the change's rows. Fill is given the store's time, as their version. It runs
// only if the change is not revoked. That is checked after the insert has begun, so either
// the check fails, or whoever revokes the change later sees the insert and waits for its end.
func (c *change) insert(ctx context.Context, table string, fill func(b driver.Batch, version int64) error) error {
	return c.store.insert(ch.Context(ctx, ch.WithQueryID(c.queryID())), table, func(b driver.Batch) error {
		const query = "SELECT sumIf(open, id > 0), sumIf(open, id < 0) FROM pending WHERE id IN (?, ?)"
		var open, revoked int64
		if err := c.store.one(ctx, sql(query, c.id, -c.id), &open, &revoked); err != nil {
			return err
		}
		if open <= 0 || revoked != 0 {
			return errOvertaken
		}
		now, err := c.store.now(ctx)
		if err != nil {
			return err
		}
		return fill(b, now.UnixNano())
	})
}

// publish must follow the rows: a pass that has seen a mark has then seen them too, and
// a harvest that missed them began before their records' stamp.
func (c *change) publish(ctx context.Context) error {
	var group errgroup.Group
	group.Go(func() error { return c.publishMarks(ctx) })
	group.Go(func() error { return c.publishLengths(ctx) })
	group.Go(func() error { return c.publishRecords(ctx) })
	return group.Wait()
}

func (c *change) publishMarks(ctx context.Context) error {
	if len(c.shards) == 0 {
		return nil
	}
	column := "events"
	if c.ofVerdicts {
		column = "verdicts"
	}
	return c.store.insert(ctx, "marks (total, month, shard, "+column+")", func(b driver.Batch) (err error) {
		for month, shards := range c.shards {
			err = errors.Join(err, b.Append(true, int32(month), uint16(0), int64(1)))
			for shard := range shards.All() {
				err = errors.Join(err, b.Append(false, int32(month), uint16(shard), int64(1)))
			}
		}
		return err
	})
}

func (c *change) publishLengths(ctx context.Context) error {
	if c.ofVerdicts || len(c.streams) == 0 {
		return nil
	}
	return c.store.insert(ctx, "lengths", eachOf(c.sortedStreams(), func(b driver.Batch, s **stream) error {
		return b.Append(int32((*s).Month), (*s).Repository, (*s).Length)
	}))
}

func (c *change) publishRecords(ctx context.Context) error {
	records := c.touched()
	if len(records) == 0 {
		return nil
	}
	now, err := c.store.now(ctx)
	if err != nil {
		return err
	}
	tick := now.UnixNano()
	return c.store.insert(ctx, "records", eachOf(records, func(b driver.Batch, r *store.RecordID) error {
		tick++
		return b.Append(r.Repository, int32(r.Month), r.Number, tick, now.Unix())
	}))
}

func (c *change) close(ctx context.Context) error { return c.store.addPending(ctx, -1, c.id) }

// addPending adds 1 or -1 to some rows of the table pending, in one step.
func (s *Store) addPending(ctx context.Context, n int32, ids ...int64) error {
	return s.insert(ctx, "pending (id, open)", eachOf(ids, func(b driver.Batch, id *int64) error { return b.Append(*id, n) }))
}
