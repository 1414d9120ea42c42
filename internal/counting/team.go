package counting

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// A team is the workers that make one whole pass between them. They talk through the store's board:
//
//  1. The leader, who holds the counting lock, posts a call, and the others offer their shards.
//  2. The leader's plan names the members. It takes all shards that none of them has.
//  3. Each surveys its shards, and they pool what they have found. So all end with the same survey.
//  4. On the leader's word each judges its shards, and the leader collects what goes into the month's notes.
//
// The pass ends for all when the leader clears the board. A nil team is a process on its own.
type team struct {
	board    store.Sharing
	pass, me uint64 // random names
	leader   uint64
	others   []uint64 // the other members
	shards   store.ShardSet
	step     int       // how many exchanges have begun
	since    time.Time // when the last wait ended
	// recruiting is how long the leader waited for offers, which is no work.
	recruiting time.Duration
}

const (
	// callPatience is how long a leader waits for offers. A worker looks for a call at least every longestPause.
	callPatience = 2 * longestPause
	// A worker waits for the others slowestMember times as long as its own step took, and leastPatience more.
	// A death or freeze ends the pass sooner, since Kafka then gives out the partitions anew.
	slowestMember = 10
	leastPatience = 2 * time.Minute
)

var (
	errTeamBroke = errors.New("another worker has left the whole pass")
	errTeamBusy  = errors.New("another worker is behind with its partitions")
)

// noticeTopic holds the notices. Findings have a topic for each pass, exchange and worker.
const noticeTopic = "notices"

// The kinds of notice.
const (
	callNotice   = "call"
	offerNotice  = "offer"
	planNotice   = "plan"
	sentNotice   = "sent"
	judgeNotice  = "judge"
	failedNotice = "failed"
)

type notice struct {
	Kind string `json:"kind"`
	Pass uint64 `json:"pass"`
	From uint64 `json:"from"`

	Month   event.Month `json:"month,omitempty"`  // of a call
	Shards  []byte      `json:"shards,omitempty"` // of an offer, as are the next two
	Rules   string      `json:"rules,omitempty"`
	Busy    bool        `json:"busy,omitempty"`
	Members []uint64    `json:"members,omitempty"` // of a plan, as is the month's Changed
	Changed int64       `json:"changed,omitempty"`
	Step    int         `json:"step,omitempty"` // of findings that are sent, in so many posts
	Posts   int         `json:"posts,omitempty"`
}

// readNotices leaves out those that it cannot read, which another release has written.
func readNotices(ctx context.Context, board store.Sharing) (notices []notice, err error) {
	err = board.Posts(ctx, noticeTopic, func(value []byte) error {
		var n notice
		if json.Unmarshal(value, &n) == nil {
			notices = append(notices, n)
		}
		return nil
	})
	return notices, err
}

func (t *team) tell(ctx context.Context, n notice) error {
	n.Pass = t.pass
	n.From = t.me
	value, err := json.Marshal(n)
	if err != nil {
		return err
	}
	return t.board.Post(ctx, noticeTopic, value)
}

// await returns this pass's notices of one kind, once they are enough or the time is up.
func (t *team) await(ctx context.Context, kind string, patience time.Duration, enough func([]notice) bool) (found []notice, inTime bool, err error) {
	began := time.Now()
	defer func() { t.since = time.Now() }()
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		found, err = readNotices(ctx, t.board)
		if err != nil {
			return nil, false, err
		}
		found = slices.DeleteFunc(found, func(n notice) bool { return n.Pass != t.pass })
		called := slices.ContainsFunc(found, func(n notice) bool { return n.Kind == callNotice })
		failed := slices.ContainsFunc(found, func(n notice) bool { return n.Kind == failedNotice && slices.Contains(t.others, n.From) })
		if !called || failed {
			return nil, false, errTeamBroke
		}
		found = slices.DeleteFunc(found, func(n notice) bool { return n.Kind != kind })
		inTime = enough(found)
		if inTime || time.Since(began) > patience {
			return found, inTime, nil
		}
		if err := monitor.Pause(ctx, pause); err != nil {
			return nil, false, err
		}
	}
}

// need is await for notices without which the pass cannot go on.
func (t *team) need(ctx context.Context, kind string, patience time.Duration, enough func([]notice) bool) ([]notice, error) {
	found, inTime, err := t.await(ctx, kind, patience, enough)
	if err == nil && !inTime {
		err = errTeamBroke
	}
	return found, err
}

func (t *team) patience() time.Duration { return leastPatience + slowestMember*time.Since(t.since) }

func anyNotice(found []notice) bool { return len(found) > 0 }

// callTeam is for the holder of the counting lock, who must then post the plan, and clear the board in the end. Own
// holds its shards, and rules sums up all that the members must agree on.
func callTeam(ctx context.Context, board store.Sharing, month event.Month, own store.ShardSet, rules string) (*team, error) {
	t := &team{board: board, pass: rand.Uint64(), me: rand.Uint64()}
	t.leader = t.me
	began := time.Now()
	if err := board.ClearBoard(ctx); err != nil {
		return nil, err
	}
	if err := t.tell(ctx, notice{Kind: callNotice, Month: month}); err != nil {
		return nil, err
	}
	offers, _, err := t.await(ctx, offerNotice, callPatience, func(offers []notice) bool {
		offered := own
		for _, o := range offers {
			offered.Join(o.Shards)
		}
		return offered.Full()
	})
	if err != nil {
		return nil, err
	}
	t.recruiting = time.Since(began)
	var given store.ShardSet
	for _, o := range offers {
		var shards store.ShardSet
		shards.Join(o.Shards)
		if o.Busy {
			return nil, errTeamBusy
		}
		if o.Rules == rules && !shards.Meets(&own) && !shards.Meets(&given) {
			given.Join(o.Shards)
			t.others = append(t.others, o.From)
		}
	}
	for shard := range store.Shard(store.Shards) {
		if !given.Has(shard) {
			t.shards.Add(shard)
		}
	}
	return t, nil
}

// plan starts the members' work on the events up to a month's Changed.
func (t *team) plan(ctx context.Context, changed int64) error {
	return t.tell(ctx, notice{Kind: planNotice, Members: append([]uint64{t.me}, t.others...), Changed: changed})
}

// joinTeam answers a call, and returns the plan's Changed too. It fails with errTeamBroke unless the leader takes the offer.
func joinTeam(ctx context.Context, board store.Sharing, call notice, own store.ShardSet, rules string) (_ *team, changed int64, err error) {
	t := &team{board: board, pass: call.Pass, me: rand.Uint64(), leader: call.From, shards: own}
	if err := t.tell(ctx, notice{Kind: offerNotice, Shards: own[:], Rules: rules}); err != nil {
		return nil, 0, err
	}
	plans, err := t.need(ctx, planNotice, callPatience+longestPause, anyNotice)
	if err != nil {
		return nil, 0, err
	}
	if !slices.Contains(plans[0].Members, t.me) {
		return nil, 0, errTeamBroke
	}
	t.others = slices.DeleteFunc(plans[0].Members, func(member uint64) bool { return member == t.me })
	return t, plans[0].Changed, nil
}

// putOff asks a leader to call again later.
func putOff(ctx context.Context, board store.Sharing, call notice, own store.ShardSet) error {
	t := &team{board: board, pass: call.Pass}
	return t.tell(ctx, notice{Kind: offerNotice, Shards: own[:], Busy: true})
}

func (t *team) leads() bool { return t == nil || t.me == t.leader }

// ownShards stands in for the store, so that a member's survey reads only its own shards.
type ownShards struct {
	store.Counting
	team *team
}

// Scan implements store.Counting.
func (s ownShards) Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error {
	return s.team.board.ScanShards(ctx, month, &s.team.shards, visit)
}
