package store

import (
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"math/bits"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// Counting turns events into verdicts. The rules are the caller's.
type Counting interface {
	// Months lists the months that hold events, oldest first.
	Months(ctx context.Context) ([]MonthState, error)
	// LockCounting waits until no other goroutine or process is counting. The
	// lock ends with release or with the process. Add is not held up by it.
	LockCounting(ctx context.Context) (release func(), err error)
	// Sharing returns nil if only one process at a time can count the store.
	Sharing() Sharing
	// Scan passes a month's events to visit, one shard a call, in no set order
	// and never concurrently. The slice is valid during the call only.
	Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error
	// Recount replaces verdicts and the sums made from them. The caller holds
	// the counting lock, or the store shares the counting.
	Recount(ctx context.Context, pass Pass) error
}

// SourceNotes is followed by "YYYY-MM/REPOSITORY". Each holds the days that each kind of source covers.
const SourceNotes = "count/sources/"

// PairNotes is followed by "YYYY-MM/REPOSITORY". Each holds the pairs of documents that were read together.
const PairNotes = "count/pairs/"

// MonthState says how far a month is counted.
type MonthState struct {
	Month event.Month
	// Changed grows with each Add that changes the month's events.
	Changed int64
	// Stale holds the shards with events that no pass has seen.
	Stale ShardSet
	// Settled and Rules are the Changed and Rules of the last whole pass. Rules
	// is empty before the first, and after a pass under other rules that was
	// partial or did not finish.
	Settled int64
	Rules   string
	// Counted has grown whenever a pass has changed the month's sums and ended.
	Counted int64
}

// Progress says how far a month's counts have come with its events.
type Progress int

// The stages through which a month goes after each new event.
const (
	// Waiting means that some events are not in the counts.
	Waiting Progress = iota
	// Current means that every event is in the counts, but that the newest were judged
	// without a new survey of the month. The next whole pass may still change verdicts.
	Current
	// Exact means that a whole pass has seen every event.
	Exact
)

// Progress is the one formula for whether a month is counted.
func (m *MonthState) Progress() Progress {
	switch {
	case m.Sealed():
		return Exact
	case m.Rules == "":
		return Waiting
	case m.Settled == m.Changed:
		return Exact
	case m.Stale.Empty():
		return Current
	}
	return Waiting
}

// Pass is one round of counting over a month.
type Pass struct {
	// State is what Months returned before the pass read anything. Events added
	// since then leave the month unsettled, and stale unless the pass has seen them.
	State MonthState
	// Whole judges every shard and settles the month; otherwise only the stale
	// shards are judged.
	Whole bool
	// Only, if set, limits a whole pass to these shards. The month must be exact, and the caller
	// has made sure that the new rules leave all other verdicts as they are.
	Only *ShardSet
	// Share, if set, limits the pass to one worker's shards. Only a store with Sharing takes it.
	Share *Share
	// OnlyNews lets a pass that is not whole leave out the networks of a stale shard that have no new events.
	OnlyNews bool
	// Beside, with OnlyNews, says that a whole pass is under way. A shard that would have to be judged whole is left to it.
	Beside bool
	// Rules is a digest of all that verdicts depend on, but for the events.
	Rules string
	// NewJudge is called once for each goroutine that judges.
	NewJudge func() Judge
	// Interlude, if set, may be run between two shards, when the verdicts so far are saved and no
	// judge is at work. It may make passes that are not whole. A store with Sharing does not run it.
	Interlude *Interlude
	// BeforeSettling, if set, is called once all shards are judged. What it stores is in
	// place before the month reads as counted, and if it fails the month does not.
	BeforeSettling func() error
}

// ErrRewritten refuses a Pass with Only, because another process has written verdicts since the last whole pass.
var ErrRewritten = errors.New("the month's verdicts are no longer those of its last whole pass")

// Shards returns the shards that the pass judges, or nil for all.
func (p *Pass) Shards() *ShardSet {
	if p.Whole {
		return p.Only
	}
	return &p.State.Stale
}

// Judge decides on one shard's events, or on those of some of its networks, in any order. It sets judged[i], which
// starts out zero, for events[i], and changes no event.
type Judge func(events []event.Event, judged []Judged)

// Judged is the decision on one event.
type Judged struct {
	// Document is empty for an event that is no request for a document.
	Document, File string
	Verdict        counter.Verdict
	// Label is a digest of what the feed says about the event beyond what the
	// event holds. Its record gets a new datestamp when the label changes.
	Label uint32
	// Tag is a word that the sums keep beside the referring site, such as a robot's purpose. It may be empty.
	Tag string
}

// Shards is the number of shards in a month.
const Shards = 1 << shardBits

const shardBits = 12

// Shard is a group of networks: the unit that is marked stale and counted.
// Single networks would make a database row of almost every event.
type Shard uint16

// ShardOf returns the shard that holds a network: the first bits of its pseudonym.
func ShardOf(network event.Pseudonym) Shard {
	firstTwoBytes := binary.BigEndian.Uint16(network[:])
	return Shard(firstTwoBytes >> (16 - shardBits))
}

// ShardSet is a set of shards. The zero value is empty.
type ShardSet [Shards / 8]byte

// Add puts a shard into the set.
func (s *ShardSet) Add(shard Shard) { s[shard/8] |= 1 << (shard % 8) }

// Join adds the shards of another set, given as its bytes.
func (s *ShardSet) Join(other []byte) {
	for i := range min(len(s), len(other)) {
		s[i] |= other[i]
	}
}

// Has reports whether the set holds a shard.
func (s *ShardSet) Has(shard Shard) bool { return s[shard/8]&(1<<(shard%8)) != 0 }

// Empty reports whether the set holds no shard.
func (s *ShardSet) Empty() bool { return *s == ShardSet{} }

// Full reports whether the set holds every shard.
func (s *ShardSet) Full() bool { return s.Len() == Shards }

// Len returns the number of shards in the set.
func (s *ShardSet) Len() (n int) {
	for _, b := range s {
		n += bits.OnesCount8(b)
	}
	return n
}

// Meets reports whether two sets have a shard in common.
func (s *ShardSet) Meets(other *ShardSet) bool {
	for i := range s {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

// All yields the shards in ascending order.
func (s *ShardSet) All() iter.Seq[Shard] {
	return func(yield func(Shard) bool) {
		for i, b := range s {
			for ; b != 0; b &= b - 1 { // each round clears the lowest bit
				if !yield(Shard(i*8 + bits.TrailingZeros8(b))) {
					return
				}
			}
		}
	}
}
