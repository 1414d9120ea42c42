package counting

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// PairNetworks is how many networks' readers must share a pair in one month. What fewer
	// have read together may tell of one person, and is never stored.
	PairNetworks = 5
	// maxPairs bounds the note of a repository's month. The pairs with the most networks are kept.
	maxPairs = 20_000
	// pairBytesInMemory is how much of a month's pairs is gathered before it goes to be sorted on disk.
	pairBytesInMemory = 16 << 20
	// pairHeaps is into how many heaps the pairs are sorted. Only one is counted at a time, which
	// needs little memory and stays in the processor's cache.
	pairHeaps = 1024
	// firstHeapBytes spares a heap the many small steps of growing.
	firstHeapBytes = 4096
)

// Pair is two documents of a repository that the same visitors read in one month.
type Pair struct {
	First, Second string // in the order of their bytes
	Networks      int64
}

// Pairs returns a repository's pairs as the month's last whole pass found them.
// A month that the first release sealed has none.
func Pairs(ctx context.Context, s store.Notes, month event.Month, repository string) ([]Pair, error) {
	name := store.PairNotes + month.String() + "/" + repository
	notes, err := s.Notes(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("reading what else was read in %s: %w", month, err)
	}
	var pairs []Pair
	r := store.NewDecoder(notes[name])
	for r.More() {
		pairs = append(pairs, Pair{r.Text(), r.Text(), int64(r.Uint())})
	}
	if r.Err() != nil {
		return nil, fmt.Errorf("the store's note %s is damaged: %w", name, r.Err())
	}
	return pairs, nil
}

// monthPairs counts the networks behind each pair while a whole pass judges a month.
type monthPairs struct {
	mu      sync.Mutex
	finders []*pairFinder
	// heaps hold each pair once for every network, always in the same heap. A pair is a
	// text of three texts: the repository and the two documents.
	heaps           [pairHeaps][]byte
	bytes, maxBytes int
	// overflow has a row for each heap that had to leave memory. It is nil until then.
	overflow *export.RowSorter
	scratch  string
	failed   error
}

func newMonthPairs(scratch string) *monthPairs {
	return &monthPairs{maxBytes: pairBytesInMemory, scratch: scratch}
}

func (m *monthPairs) close() {
	if m.overflow != nil {
		m.overflow.Close()
	}
}

// newFinder returns a finder for one judge.
func (m *monthPairs) newFinder() *pairFinder {
	m.mu.Lock()
	defer m.mu.Unlock()
	finder := &pairFinder{month: m}
	m.finders = append(m.finders, finder)
	return finder
}

// add counts one network for each pair of a list that appendPair has made.
func (m *monthPairs) add(pairs []byte) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.take(new(store.NewDecoder(pairs)))
}

// appendPair adds a pair to a list.
func appendPair(pairs []byte, repository, first, second string) []byte {
	var room [128]byte
	pair := store.AppendString(room[:0], repository)
	pair = store.AppendString(pair, first)
	pair = store.AppendString(pair, second)
	return append(binary.AppendUvarint(pairs, uint64(len(pair))), pair...)
}

func (m *monthPairs) addPair(pair []byte) {
	heap := &m.heaps[xxh3.Hash(pair)%pairHeaps]
	if *heap == nil {
		*heap = make([]byte, 0, firstHeapBytes)
	}
	*heap = append(binary.AppendUvarint(*heap, uint64(len(pair))), pair...)
	m.bytes += len(pair)
	if m.bytes > m.maxBytes {
		m.spill()
	}
}

func (m *monthPairs) spill() {
	if m.overflow == nil {
		m.overflow = export.NewRowSorter(m.scratch)
		m.overflow.Limit(pairBytesInMemory / 4) // The heaps come in order, so more room would gain nothing.
		m.maxBytes /= 4                         // A month this large needs the memory for its networks.
	}
	for number, heap := range m.heaps {
		if m.failed == nil && len(heap) > 0 {
			key := binary.BigEndian.AppendUint16(nil, uint16(number))
			m.failed = m.overflow.Add(key, []export.Value{export.Text(string(key)), export.Text(string(heap))})
		}
	}
	clear(m.heaps[:])
	m.bytes = 0
}

// eachHeap passes on the parts of one heap to count, then calls finish, and so on for all.
// The judges must have ended.
func (m *monthPairs) eachHeap(count func(part []byte), finish func()) error {
	for _, finder := range m.finders {
		finder.report()
	}
	if m.overflow == nil {
		for _, heap := range m.heaps {
			count(heap)
			finish()
		}
		return nil
	}
	m.spill()
	if m.failed != nil {
		return m.failed
	}
	var current string
	err := m.overflow.Drain(func(row []export.Value) error {
		if key := row[0].AsText(); key != current {
			finish()
			current = key
		}
		count([]byte(row[1].AsText()))
		return nil
	})
	finish()
	return err
}

// shared returns each repository's pairs that enough networks share, in an order that
// does not depend on that of the events.
func (m *monthPairs) shared() (map[string][]Pair, error) {
	found := map[string][]Pair{}
	networks := map[string]int64{} // by the pairs of one heap
	count := func(part []byte) {
		text := string(part) // The keys are cut from one copy, which spares a copy of each.
		for r := store.NewDecoder(part); r.More(); {
			length := len(r.Bytes())
			end := len(text) - r.Left()
			networks[text[end-length:end]]++
		}
	}
	finish := func() {
		for pair, n := range networks {
			if n < PairNetworks {
				continue
			}
			r := store.NewDecoder([]byte(pair))
			repository := r.Text()
			pairs := append(found[repository], Pair{r.Text(), r.Text(), n})
			if len(pairs) >= 2*maxPairs {
				pairs = mostShared(pairs)
			}
			found[repository] = pairs
		}
		clear(networks)
	}
	err := m.eachHeap(count, finish)
	for repository, pairs := range found {
		found[repository] = mostShared(pairs)
	}
	return found, err
}

// mostShared ranks pairs, and drops those beyond maxPairs.
func mostShared(pairs []Pair) []Pair {
	slices.SortFunc(pairs, func(a, b Pair) int {
		return cmp.Or(cmp.Compare(b.Networks, a.Networks), strings.Compare(a.First, b.First), strings.Compare(a.Second, b.Second))
	})
	return pairs[:min(len(pairs), maxPairs)]
}

// save writes those of the month's notes that have changed.
func (m *monthPairs) save(ctx context.Context, s store.Notes, month event.Month) error {
	found, err := m.shared()
	if err != nil {
		return fmt.Errorf("sorting the documents that were read together: %w", err)
	}
	prefix := store.PairNotes + month.String() + "/"
	stored, err := s.Notes(ctx, prefix)
	if err != nil {
		return err
	}
	notes := map[string][]byte{}
	for name := range stored {
		notes[name] = nil
	}
	for repository, pairs := range found {
		var note []byte
		for _, p := range pairs {
			note = store.AppendString(store.AppendString(note, p.First), p.Second)
			note = binary.AppendUvarint(note, uint64(p.Networks))
		}
		notes[prefix+repository] = note
		if bytes.Equal(note, stored[prefix+repository]) {
			delete(notes, prefix+repository)
		}
	}
	if len(notes) == 0 {
		return nil
	}
	return s.SetNotes(ctx, notes)
}
