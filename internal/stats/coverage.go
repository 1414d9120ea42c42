package stats

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// A month of at most quickRequests requests is quick to read, so its days are always current.
	quickRequests = 50_000
	// The days of a larger month are read again in the background, at most once in renewDays.
	renewDays = time.Minute
	// A date has ended in every time zone this long after it began in UTC.
	endedEverywhere = 36 * time.Hour
)

// Days is a run of days, with both ends. The zero value has none.
type Days struct{ From, Until event.Day }

// Len returns the number of days.
func (d Days) Len() int {
	if d.From == 0 {
		return 0
	}
	return max(0, int(d.Until-d.From)+1)
}

// Within returns the days that both runs have.
func (d Days) Within(other Days) Days {
	both := Days{max(d.From, other.From), min(d.Until, other.Until)}
	if both.Len() == 0 {
		return Days{}
	}
	return both
}

// coverage caches on which days of a month a repository has requests.
type coverage struct {
	ctx     context.Context // A read serves many requests, so it does not end with any of them.
	months  *Cache[repositoryMonth, versioned[monthDays]]
	reads   singleflight.Group
	renewed atomic.Int64 // counts the reads in the background that found other days
}

type repositoryMonth struct {
	repository string
	month      event.Month
}

type monthDays struct {
	Days
	requests int64
	read     time.Time
}

func newCoverage(ctx context.Context) *coverage {
	return &coverage{ctx: ctx, months: NewCache[repositoryMonth, versioned[monthDays]](4 * mebibyte)}
}

// CoverageVersion changes when Covered has caught up with the store.
func (s *State) CoverageVersion() int64 { return s.coverage.renewed.Load() }

// Covered returns the first and last day on which a repository has requests, or any if the name is empty.
func (s *State) Covered(ctx context.Context, repository string) (covered Days, err error) {
	for _, month := range s.months {
		covered, err = s.daysOf(ctx, repository, month)
		if err != nil || covered.From != 0 {
			break
		}
	}
	if covered.From == 0 {
		return covered, err
	}
	for _, month := range slices.Backward(s.months) {
		last, err := s.daysOf(ctx, repository, month)
		if err != nil || last.From != 0 {
			return Days{covered.From, last.Until}, err
		}
	}
	return covered, nil
}

// whole leaves out the days on which the logs begin and end, since they may hold only some hours.
// Logs that begin with a month, or end with one that is over, are taken to have been cut there.
func (d Days) whole(now time.Time) Days {
	inner := d
	if d.From != d.From.Month().First() {
		inner.From++
	}
	if d.Until != d.Until.Month().Last() || now.Sub(d.Until.Time()) < endedEverywhere {
		inner.Until--
	}
	return inner.Within(d)
}

// Holds reports whether the store has data of a month.
func (s *State) Holds(month event.Month) bool {
	return s.holdsMonths(Days{month.First(), month.Last()})
}

// holdsMonths reports whether the store has every month that some days touch.
func (s *State) holdsMonths(d Days) bool {
	return len(s.within(Question{From: d.From, Until: d.Until})) == int(d.Until.Month()-d.From.Month())+1
}

func (s *State) daysOf(ctx context.Context, repository string, month store.MonthState) (Days, error) {
	c := s.coverage
	key := repositoryMonth{repository, month.Month}
	version := s.versionOf([]store.MonthState{month})
	held, known := c.months.Get(key)
	if known && held.version == version {
		return held.value.Days, nil
	}
	if held.value.requests > quickRequests {
		if time.Since(held.value.read) > renewDays {
			c.reads.DoChan(fmt.Sprint(key), func() (any, error) {
				days, err := s.readDays(key, version)
				if err == nil && days != held.value.Days {
					c.renewed.Add(1)
				}
				return days, err
			})
		}
		return held.value.Days, nil
	}
	select {
	case <-ctx.Done():
		return Days{}, ctx.Err()
	case result := <-c.reads.DoChan(fmt.Sprint(key, version), func() (any, error) { return s.readDays(key, version) }):
		days, _ := result.Val.(Days)
		return days, result.Err
	}
}

func (s *State) readDays(key repositoryMonth, version uint64) (Days, error) {
	found := monthDays{read: time.Now()}
	query := store.Query{
		Standard: counter.Default(), From: key.month.First(), Until: key.month.Last(),
		Repository: key.repository, Merge: true, Period: store.Daily,
	}
	err := s.Store.Sums(s.coverage.ctx, query, func(sum store.Sum) error {
		found.From = min(cmp.Or(found.From, sum.Period), sum.Period)
		found.Until = max(found.Until, sum.Period)
		found.requests += sum.Views + sum.Downloads + sum.RobotViews + sum.RobotDownloads
		return nil
	})
	if err != nil {
		return Days{}, fmt.Errorf("finding the days with requests in %s: %w", key.month, err)
	}
	key.repository = strings.Clone(key.repository) // It may be part of a long URL.
	s.coverage.months.Add(key, versioned[monthDays]{version, found}, len(key.repository))
	return found.Days, nil
}
