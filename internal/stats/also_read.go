package stats

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

const maxPartnerBytes = 48 * mebibyte

// Partner is a document that the readers of another have read too.
type Partner struct {
	ID string // in the other's repository
	// Networks is summed over the months in which enough networks shared the pair.
	Networks int64
}

// partners holds the partners of each document of a repository in one month.
type partners map[string][]Partner

// AlsoRead ranks what a document's readers also read, in the whole months that a question touches.
// It is the same under every standard, and leaves out withdrawn documents.
func (s *State) AlsoRead(ctx context.Context, q Question, document store.Document) ([]Partner, error) {
	networks := map[string]int64{}
	for _, month := range s.within(q) {
		all, err := s.partnersIn(ctx, document.Repository, month)
		if err != nil {
			return nil, err
		}
		for _, p := range all[document.ID] {
			networks[p.ID] += p.Networks
		}
	}
	var ranking []Partner
	for id, n := range networks {
		if entry := s.Directory.Get(document.Repository, id); entry == nil || !entry.Deleted {
			ranking = append(ranking, Partner{id, n})
		}
	}
	slices.SortFunc(ranking, func(a, b Partner) int {
		return cmp.Or(cmp.Compare(b.Networks, a.Networks), strings.Compare(a.ID, b.ID))
	})
	return ranking, nil
}

func (s *State) partnersIn(ctx context.Context, repository string, month store.MonthState) (partners, error) {
	version := pairsVersion([]store.MonthState{month})
	if held, ok := lookUp(s.partners, repositoryMonth{repository: repository, month: month.Month}, version); ok {
		return held, nil
	}
	pairs, err := counting.Pairs(ctx, s.Store, month.Month, repository)
	if err != nil {
		return nil, err
	}
	all := partners{}
	bytes := len(repository)
	for _, p := range pairs {
		all[p.First] = append(all[p.First], Partner{p.Second, p.Networks})
		all[p.Second] = append(all[p.Second], Partner{p.First, p.Networks})
		bytes += rowBytes + len(p.First) + len(p.Second)
	}
	s.partners.Add(repositoryMonth{repository: strings.Clone(repository), month: month.Month}, versioned[partners]{version, all}, bytes)
	return all, nil
}

// PairsVersion changes whenever an answer of AlsoRead may have. Version does not,
// since a whole pass can find new pairs and leave all sums as they were.
func (s *State) PairsVersion() uint64 { return pairsVersion(s.months) }

func pairsVersion(months []store.MonthState) (sum uint64) {
	for i := range months {
		state := binary.AppendVarint(make([]byte, 0, 64), months[i].Settled)
		state = binary.AppendVarint(state, months[i].Counted)
		sum = xxh3.HashSeed(append(state, months[i].Rules...), sum)
	}
	return sum
}
