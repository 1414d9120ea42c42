package counting

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCommonSitesAreExactInBoundedMemory(t *testing.T) {
	var arrivals []string
	for i := range 2 * sitesInMemory {
		arrivals = append(arrivals, slices.Repeat([]string{fmt.Sprintf("rare%d.example", i)}, 1+i%2)...)
	}
	var want []string
	for i := range maxCommonSites + 100 {
		site := fmt.Sprintf("common%05d.example", i)
		arrivals = append(arrivals, site, site, site)
		want = append(want, site)
	}
	// The first order fills the memory with rare sites before any common one comes.
	for seed := range uint64(3) {
		m := newMonthReferrers(t.TempDir())
		for _, site := range arrivals {
			m.addNetwork(site)
		}
		got, err := m.common()
		m.overflow.Close()
		if err != nil || !slices.Equal(got, want[:maxCommonSites]) || len(m.networks) > sitesInMemory {
			t.Errorf("order %d: %d common sites, %d in memory, error %v", seed, len(got), len(m.networks), err)
		}
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(arrivals), func(i, j int) { arrivals[i], arrivals[j] = arrivals[j], arrivals[i] })
	}
}
