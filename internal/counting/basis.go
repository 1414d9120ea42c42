package counting

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// BasisNotes begins the name of the note that holds the basis of a month's last whole pass.
const BasisNotes = "count/basis/"

// basis records what a whole pass took from the catalog and the lists. When either has changed,
// the next pass compares, and judges only the shards for which that makes a difference.
type basis struct {
	// The basis describes the verdicts only while the month is exact with these Rules and Changed.
	Rules   string `json:"rules"`
	Changed int64  `json:"changed"`

	// Settings sums up all other rules. If it differs, nothing is compared.
	Settings string `json:"settings"`
	// Given sums up the lists and the catalogs of the month's Repositories.
	Given        string   `json:"given"`
	Repositories []string `json:"repositories"`
	// Untraced are the repositories in which no reader's request fits the catalog. The doubts
	// about those quote the catalog, and Quoted sums up what they quote.
	Untraced []string `json:"untraced"`
	Quoted   string   `json:"quoted"`

	// Survey sums up what the survey took, which may bear on any shard.
	Survey uint64 `json:"survey"`
	// Inputs sums up what else each shard's verdicts took.
	Inputs shardSums `json:"inputs"`
	// Outcomes sums up what each shard's verdicts gave to the doubts, the common referring sites and the pairs.
	Outcomes shardSums `json:"outcomes"`
}

// shardSums holds a sum of hashes for each shard. That of an empty shard is 0.
type shardSums [store.Shards]uint64

// MarshalJSON writes the sums that are not 0, each behind its shard's number.
func (s *shardSums) MarshalJSON() ([]byte, error) {
	packed := []byte{}
	for shard, sum := range s {
		if sum != 0 {
			packed = binary.BigEndian.AppendUint16(packed, uint16(shard))
			packed = binary.BigEndian.AppendUint64(packed, sum)
		}
	}
	return json.Marshal(packed)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (s *shardSums) UnmarshalJSON(text []byte) error {
	const shardBytes, sumBytes = 2, 8
	var packed []byte
	if err := json.Unmarshal(text, &packed); err != nil {
		return err
	}
	for ; len(packed) >= shardBytes+sumBytes; packed = packed[shardBytes+sumBytes:] {
		s[binary.BigEndian.Uint16(packed)%store.Shards] = binary.BigEndian.Uint64(packed[shardBytes:])
	}
	return nil
}

// differing returns the shards whose sums are not those in other.
func (s *shardSums) differing(other *shardSums) *store.ShardSet {
	var shards store.ShardSet
	for shard := range store.Shard(store.Shards) {
		if s[shard] != other[shard] {
			shards.Add(shard)
		}
	}
	return &shards
}

func (r *Rules) newBasis(s store.Store, m store.MonthState) *basis {
	names := strconv.FormatInt(store.NamesOf(s).Version, 10)
	return &basis{Rules: r.digest, Changed: m.Changed, Settings: digestOf(r.settingsDigest, releaseDigest(), names)}
}

// earlierBasis returns the basis of a month's verdicts if only the catalog or the lists have changed since, else nil.
func (r *Rules) earlierBasis(ctx context.Context, s store.Store, m store.MonthState) (*basis, error) {
	if m.Progress() != store.Exact || m.Rules == r.digest {
		return nil, nil
	}
	name := BasisNotes + m.Month.String()
	notes, err := s.Notes(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the note %s: %w", name, err)
	}
	var b basis
	// The note only saves work, so one that is missing or damaged is no failure.
	usable := json.Unmarshal(notes[name], &b) == nil
	if !usable || b.Rules != m.Rules || b.Changed != m.Changed || b.Settings != r.newBasis(s, m).Settings {
		return nil, nil
	}
	return &b, nil
}

func (b *basis) save(ctx context.Context, s store.Notes, month event.Month) error {
	note, err := json.Marshal(b)
	if err != nil {
		return err
	}
	return s.SetNotes(ctx, map[string][]byte{BasisNotes + month.String(): note})
}

// given returns what basis.Given is now for some repositories.
func (r *Rules) given(held *catalog.Catalog, repositories []string) string {
	facts := []string{r.listsDigest()}
	for _, name := range repositories {
		facts = append(facts, held.RepositoryDigest(name))
	}
	return digestOf(facts...)
}

func untraced(usage map[string]*Usage) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(usage)), func(name string) bool { return usage[name].InCatalog > 0 })
}

// quoted returns what basis.Quoted is now for some repositories. Unused is Subject.OtherCatalog.
func quoted(held *catalog.Catalog, unused string, repositories []string) string {
	var facts []string
	for _, name := range repositories {
		facts = append(facts, unused, strconv.Itoa(held.Stock(name)))
	}
	return digestOf(facts...)
}
