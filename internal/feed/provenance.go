package feed

import (
	"context"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export/oai"
)

// addProvenance gives each harvested record the origin of its first event, and returns
// the harvested repositories.
func (s *source) addProvenance(ctx context.Context, headers []oai.Header, events [][]event.Event) (map[string]HarvestedRepository, error) {
	if s.Origins == nil {
		return nil, nil
	}
	harvested, err := HarvestedRepositories(ctx, s.Origins)
	if err != nil {
		return nil, err
	}
	var firsts []event.Name
	var places []int
	for i, list := range events {
		if len(list) > 0 && harvested[s.names().Current(list[0].Link.Repository)].Source != "" {
			firsts = append(firsts, event.Name{Repository: list[0].Link.Repository, ID: list[0].ID, Time: list[0].Time})
			places = append(places, i)
		}
	}
	if len(firsts) == 0 {
		return harvested, nil
	}
	records, err := originsOf(ctx, s.Origins, firsts)
	for i, record := range records {
		if record != nil {
			headers[places[i]].Provenance = &record.Origin
		}
	}
	return harvested, err
}
