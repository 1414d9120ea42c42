package stats

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// An answer about at most quickDocuments documents is quick to make, and so is always current.
	quickDocuments = 5_000
	// A larger answer may be served for maxAge after it was last known to be current,
	// while a new one is made.
	maxAge = 2 * time.Minute
	// A large answer is renewed only after restFactor times as long as it took to make.
	restFactor = 8
	// maxWaiting is how many different questions may wait for a scan of the store.
	maxWaiting = 32

	// Every answer keeps its version of the catalog in memory, so even an empty one counts as minAnswerRows.
	minAnswerRows  = 1000
	maxAnswerBytes = 60 * mebibyte
	maxMonthBytes  = 30 * mebibyte
)

// ErrBusy means that too many different questions are waiting.
var ErrBusy = errors.New("too many questions are waiting for an answer")

// answerKey names an answer about a collection, or about all documents if collection is zero.
type answerKey struct {
	Question
	collection store.Document
	kind       answerKind
	// hidden is the digest of the hidden sites and the classes, so that not even a lagging answer names one.
	hidden uint64
}

func (k answerKey) String() string {
	return fmt.Sprintf("%p %d %d %q %q %d %x", k.Standard, k.From, k.Until, k.Repository, k.collection, k.kind, k.hidden)
}

// answerCache holds the answers that take a scan of the store. It runs one scan at a time,
// so that visitors cannot crowd out the counting.
type answerCache struct {
	ctx     context.Context // A scan serves many requests, so it does not end with any of them.
	answers *Cache[answerKey, *cachedAnswer]
	months  *Cache[answerKey, versioned[breakdown]]

	scans    singleflight.Group
	scanning sync.Mutex
	waiting  atomic.Int32
}

type cachedAnswer struct {
	answer      *Answer
	version     string
	renewAfter  time.Time
	lastCurrent atomic.Pointer[time.Time] // when the store was last seen at this version
}

func newAnswerCache(ctx context.Context) *answerCache {
	return &answerCache{ctx: ctx, answers: NewCache[answerKey, *cachedAnswer](maxAnswerBytes), months: NewCache[answerKey, versioned[breakdown]](maxMonthBytes)}
}

// get returns the answer for a version of the store, or a large one that is slightly older.
func (c *answerCache) get(ctx context.Context, k answerKey, version string, compute func(context.Context) (*Answer, error)) (*Answer, error) {
	now := time.Now()
	held, known := c.answers.Get(k)
	if known && held.version == version {
		held.lastCurrent.Store(&now)
		return held.answer, nil
	}
	renew := func() <-chan singleflight.Result {
		return c.scans.DoChan(k.String(), func() (any, error) { return c.scan(k, version, known, compute) })
	}
	if known && held.mayLag(now) {
		if now.After(held.renewAfter) {
			renew()
		}
		old := *held.answer
		old.Made = *held.lastCurrent.Load()
		return &old, nil
	}
	made, err := await(ctx, renew())
	if err == nil && made.version != version {
		// The shared scan began before this request. The next one cannot, so it is new enough.
		made, err = await(ctx, renew())
	}
	if err != nil {
		return nil, err
	}
	return made.answer, nil
}

func (a *cachedAnswer) mayLag(now time.Time) bool {
	return len(a.answer.Documents)+a.answer.scanned > quickDocuments && now.Sub(*a.lastCurrent.Load()) < maxAge
}

func await(ctx context.Context, scan <-chan singleflight.Result) (*cachedAnswer, error) {
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case result := <-scan:
		made, _ := result.Val.(*cachedAnswer)
		return made, result.Err
	}
}

// scan makes an answer and caches it. A question that was answered before is never refused
// as one too many, so that a flood of new questions cannot lock out the usual ones.
func (c *answerCache) scan(k answerKey, version string, answeredBefore bool, compute func(context.Context) (*Answer, error)) (*cachedAnswer, error) {
	waiting := c.waiting.Add(1)
	defer c.waiting.Add(-1)
	if waiting > maxWaiting && !answeredBefore {
		return nil, ErrBusy
	}
	c.scanning.Lock()
	defer c.scanning.Unlock()
	began := time.Now()
	a, err := compute(c.ctx)
	if err != nil {
		return nil, fmt.Errorf("summing the counts: %w", err)
	}
	rest := min(restFactor*time.Since(began), maxAge/4)
	made := &cachedAnswer{answer: a, version: version, renewAfter: time.Now().Add(rest)}
	made.lastCurrent.Store(&began)
	rows := minAnswerRows + len(a.Days) + len(a.Countries) + len(a.Referrers) + len(a.Documents) + len(a.Authors) + len(a.Collections) + 2*len(a.rising)
	c.answers.Add(k, made, len(k.Repository)+rows*rowBytes)
	return made, nil
}

// bytes estimates the memory that the sums take.
func (m breakdown) bytes() int {
	const emptyMapRows = 10
	return (emptyMapRows + len(m.days) + len(m.countries) + len(m.referrers) + len(m.arrivals) + len(m.purposes) + len(m.toShares)) * rowBytes
}
