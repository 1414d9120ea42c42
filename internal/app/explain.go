package app

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// Explain accounts for the requests for the query's one document.
func (in *Instance) Explain(ctx context.Context, q store.Query) (*stats.Account, error) {
	held, err := in.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	// Days outside the span are read too: they tell a quiet document from an unknown one.
	verdicts := map[string]map[counter.Verdict]int64{}
	err = in.Store.Cells(ctx, store.Query{Repository: q.Repository, Documents: q.Documents}, func(c store.Cell) error {
		if verdicts[c.Document.Repository] == nil {
			verdicts[c.Document.Repository] = map[counter.Verdict]int64{}
		}
		if c.Day >= q.From && (q.Until == 0 || c.Day <= q.Until) {
			verdicts[c.Document.Repository][c.Verdict] += c.Requests
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	id := q.Documents[0].ID
	places := slices.Sorted(maps.Keys(verdicts))
	if len(places) == 0 {
		places, err = in.listedIn(ctx, held, q)
		if err := cmp.Or(held.Err(), err); err != nil {
			return nil, err
		}
	}
	if len(places) > 1 {
		return nil, fmt.Errorf("several repositories have a document %q: %s. Choose one with --repository", id, strings.Join(places, ", "))
	}
	a := &stats.Account{Repository: places[0], Document: id, Standard: q.Standard.Name(), Explanation: stats.Explain(q.Standard, verdicts[places[0]])}
	if d := listed(held, a.Repository, id); d != nil {
		a.Title = d.Title
	}
	if q.From != 0 {
		a.From = q.From.String()
	}
	if q.Until != 0 {
		a.Until = q.Until.String()
	}
	sealed, err := in.SealedThrough(ctx)
	if sealed != 0 && q.From <= sealed.Last() {
		a.SealedThrough = sealed.String()
	}
	return a, cmp.Or(err, held.Err())
}

func listed(held *catalog.Catalog, repository, id string) *catalog.Document {
	d := held.Resolve(&event.Link{Repository: repository, Kind: event.View, Document: id}).Document
	if d == nil {
		return nil
	}
	return held.Get(repository, d.ID)
}

// listedIn returns the repositories whose catalog holds a document that nobody has
// asked for. If there is none, the error says what to try.
func (in *Instance) listedIn(ctx context.Context, held *catalog.Catalog, q store.Query) (places []string, err error) {
	names, err := in.Store.Repositories(ctx)
	if err != nil {
		return nil, err
	}
	if q.Repository != "" {
		names = slices.DeleteFunc(names, func(name string) bool { return name != q.Repository })
	}
	id := q.Documents[0].ID
	for _, name := range names {
		if d := listed(held, name, id); d != nil && d.ID != id {
			return nil, fmt.Errorf("%q is counted as the document %q. Name that with --document", id, d.ID)
		} else if d != nil {
			places = append(places, name)
		}
	}
	switch {
	case len(places) > 0:
		return places, nil
	case len(names) == 0:
		return nil, fmt.Errorf("no document %q is known. %s", id, in.WhyEmpty(ctx, q))
	}
	return nil, fmt.Errorf(`no document %q is known in %s. Give the repository's own id, such as 4892 or 10568/81964, not a URL or DOI; "footfall counts" lists the ids`,
		id, strings.Join(names, ", "))
}

// WhyEmpty explains an answer without rows.
func (in *Instance) WhyEmpty(ctx context.Context, q store.Query) string {
	months, err := in.Store.Months(ctx)
	if err != nil {
		return err.Error()
	}
	if len(months) == 0 {
		return fmt.Sprintf(`The store holds no events (data directory: %s). Read a log with "footfall import FILE", or name another store with --data or --store.`, in.Dir)
	}
	q.Repository = store.NamesOf(in.Store).Current(q.Repository)
	if names, err := in.Store.Repositories(ctx); err == nil && len(names) > 0 && q.Repository != "" && !slices.Contains(names, q.Repository) {
		why := fmt.Sprintf("No repository is named %q. The store holds: %s.", q.Repository, strings.Join(names, ", "))
		if len(names) > 1 {
			why += fmt.Sprintf(" The nearest is %q.", config.Nearest(q.Repository, names))
		}
		return why
	}
	return fmt.Sprintf("No counts match. The store holds events of %s to %s.", months[0].Month, months[len(months)-1].Month)
}
