package counting

import (
	"encoding/binary"
	"encoding/json"
	"slices"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/store"
)

// A finding is something that a whole pass gathers from the events. Each worker of a team has that of its
// own shards, and sends it as records. Taking in the others' records, in any order, gives what one process would have found.
type finding interface {
	// send may reuse a record once put has returned.
	send(put func(record []byte)) error
	take(record *store.Decoder)
}

func appendInts(b []byte, values ...int64) []byte {
	for _, v := range values {
		b = binary.AppendVarint(b, v)
	}
	return b
}

func (s *Sources) send(put func([]byte)) error {
	for repository, c := range s.covered {
		b := store.AppendString(nil, repository)
		for _, days := range c {
			b = appendInts(b, int64(days))
		}
		put(b)
	}
	return nil
}

func (s *Sources) take(r *store.Decoder) {
	repository := r.Text()
	c := s.covered[repository]
	for kind := range c {
		c[kind] |= uint32(r.Int())
	}
	s.covered[repository] = c
}

func (s referrerSurvey) send(put func([]byte)) error {
	for repository, kinds := range s {
		b := store.AppendString(nil, repository)
		for _, days := range kinds {
			b = append(appendInts(b, int64(days.referred)), days.requests[:]...)
		}
		put(b)
	}
	return nil
}

func (s referrerSurvey) take(r *store.Decoder) {
	repository := r.Text()
	if s[repository] == nil {
		s[repository] = new([sourceKinds]referrerDays)
	}
	for kind := range sourceKinds {
		days := &s[repository][kind]
		days.referred |= uint32(r.Int())
		for day, n := range days.requests {
			days.requests[day] = min(n+r.Byte(), busyDay)
		}
	}
}

// dailyFinding is survey.daily. Every worker has the same repositories in it.
type dailyFinding map[string]*dailyRequests

func (d dailyFinding) send(put func([]byte)) error {
	for repository, days := range d {
		b := store.AppendString(nil, repository)
		for _, kinds := range days {
			b = appendInts(b, kinds[:]...)
		}
		put(b)
	}
	return nil
}

func (d dailyFinding) take(r *store.Decoder) {
	days := d[r.Text()]
	if days == nil {
		r.Fail()
		return
	}
	for day := range days {
		for kind := range days[day] {
			days[day][kind] += r.Int()
		}
	}
}

type behaviourFinding struct{ *filter.Survey }

func (s behaviourFinding) send(put func([]byte)) error {
	for part := range s.Parts() {
		put(store.AppendString(nil, string(part)))
	}
	return nil
}

func (s behaviourFinding) take(r *store.Decoder) {
	if s.Include(r.Bytes()) != nil {
		r.Fail()
	}
}

// send leaves out the Outcomes, which come later.
func (b *basis) send(put func([]byte)) error {
	record := b.Inputs.appendTo(binary.AppendUvarint(nil, b.Survey))
	for _, name := range b.Repositories {
		record = store.AppendString(record, name)
	}
	put(record)
	return nil
}

func (b *basis) take(r *store.Decoder) {
	b.Survey += r.Uint()
	b.Inputs.take(r)
	for r.More() {
		b.Repositories = append(b.Repositories, r.Text())
	}
	slices.Sort(b.Repositories)
	b.Repositories = slices.Compact(b.Repositories)
}

func (s *shardSums) appendTo(b []byte) []byte {
	for _, sum := range s {
		b = binary.AppendUvarint(b, sum)
	}
	return b
}

func (s *shardSums) send(put func([]byte)) error {
	put(s.appendTo(nil))
	return nil
}

// take adds, since all but one of the workers have 0 for a shard.
func (s *shardSums) take(r *store.Decoder) {
	for shard := range s {
		s[shard] += r.Uint()
	}
}

// writesFinding is store.Share.Writes.
type writesFinding struct{ *store.Share }

func (w writesFinding) send(put func([]byte)) error {
	put(appendInts(nil, w.Writes))
	return nil
}

func (w writesFinding) take(r *store.Decoder) { w.Writes += r.Int() }

func (m *monthUsage) send(put func([]byte)) error {
	for _, own := range m.judges {
		for repository, u := range own {
			figures, err := json.Marshal(u)
			if err != nil {
				return err
			}
			b := store.AppendString(store.AppendString(nil, repository), string(figures))
			b = appendInts(b, int64(u.sample.halvings))
			for hash, r := range u.sample.requests {
				b = appendInts(binary.AppendUvarint(b, hash), r.time, int64(r.events))
			}
			put(b)
		}
	}
	return nil
}

func (m *monthUsage) take(r *store.Decoder) {
	repository := r.Text()
	var u Usage
	if json.Unmarshal(r.Bytes(), &u) != nil {
		r.Fail()
	}
	u.sample.halvings = int(r.Int())
	u.sample.requests = map[uint64]sampledRequest{}
	for r.More() {
		hash := r.Uint()
		u.sample.requests[hash] = sampledRequest{r.Int(), int(r.Int())}
	}
	m.usageOf(m.first(), repository).join(&u)
}

func (m *monthReferrers) send(put func([]byte)) error {
	if m.failed != nil {
		return m.failed
	}
	for site, networks := range m.networks {
		put(appendInts(store.AppendString(nil, site), int64(networks)))
	}
	return m.overflow.Drain(func(row []export.Value) error {
		put(appendInts(store.AppendString(nil, row[0].AsText()), 1))
		return nil
	})
}

func (m *monthReferrers) take(r *store.Decoder) {
	site := r.Text()
	for range r.Int() {
		m.addNetwork(site)
	}
}

func (m *monthPairs) send(put func([]byte)) error {
	return m.eachHeap(put, func() {})
}

func (m *monthPairs) take(r *store.Decoder) {
	for r.More() {
		m.addPair(r.Bytes())
	}
}
