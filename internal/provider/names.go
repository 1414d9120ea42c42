package provider

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/feed"
	"github.com/footfall-stats/footfall/internal/store"
)

// maxRepositories bounds the names that one source can bring.
const maxRepositories = 1000

var errRepositories = fmt.Errorf("the source names more repositories than the limit of %d; give them one name with --repository, or harvest its sets one by one", maxRepositories)

// names gives each repository of a source a name in this store, the same in every harvest.
type names struct {
	*run
	several bool // a Footfall with more than one set
	known   map[string]feed.HarvestedRepository
	byPart  map[string]string
}

func (r *run) newNames(ctx context.Context) (*names, error) {
	n := &names{run: r, known: map[string]feed.HarvestedRepository{}, byPart: map[string]string{}}
	if _, set := r.client.Asked(); r.server == nil || r.state.Given == "" || set != "" {
		return n, nil
	}
	sets, err := r.client.Sets(ctx)
	n.several = len(sets) > 1
	return n, err
}

// of returns the local name for a set or host of the source. That is its first name, which
// the stored IDs and origins are made from. Home is that repository's URL, if known.
func (n *names) of(ctx context.Context, part, home string) (string, error) {
	if n.server == nil && n.state.Given != "" {
		part = ""
	}
	name, ok := n.byPart[part]
	if ok && (home == "" || n.known[name].URL != "") {
		return store.NamesOf(n.Store).First(name), nil
	}
	if len(n.byPart) >= maxRepositories {
		return "", errRepositories
	}
	err := n.locked(ctx, "names", func() (err error) {
		name, err = n.register(ctx, feed.HarvestedRepository{Source: n.state.Source, Part: part, Given: n.state.Given, URL: home})
		return err
	})
	n.byPart[part] = name
	return store.NamesOf(n.Store).First(name), err
}

// register returns the name under which a repository was harvested before, or stores a new one.
func (n *names) register(ctx context.Context, r feed.HarvestedRepository) (string, error) {
	held, err := feed.HarvestedRepositories(ctx, n.Store)
	if err != nil {
		return "", err
	}
	name := ""
	for _, other := range slices.Sorted(maps.Keys(held)) {
		// A name that the operator gave outlasts a change of URL, and beats a chosen one.
		if o := held[other]; o.Source == r.Source && o.Part == r.Part && (o.Given == r.Given && name == "" || r.Given == "" && o.Given != "") {
			name = other
		}
	}
	switch {
	case name != "":
		r.Given, r.URL = held[name].Given, cmp.Or(r.URL, held[name].URL)
	case r.Given != "":
		name = r.Given
		if n.several && r.Part != r.Given {
			name = asName(r.Given + "-" + r.Part)
		}
		name = store.NamesOf(n.Store).Current(name)
		if o, ok := held[name]; ok && o.Source != r.Source {
			n.warn("shared name "+name, fmt.Sprintf("the repository %s also holds the events of another source. If they are not the same repository, harvest again under another name", name))
		}
	default:
		name, err = n.choose(ctx, r, held)
		if err != nil {
			return "", err
		}
	}
	n.known[name] = r
	if held[name] == r {
		return name, nil
	}
	return name, r.Save(ctx, n.Store, name)
}

// choose takes the source's own name if that is free, else the repository's host.
func (n *names) choose(ctx context.Context, r feed.HarvestedRepository, held map[string]feed.HarvestedRepository) (string, error) {
	taken, err := n.Store.Repositories(ctx)
	taken = slices.AppendSeq(taken, maps.Keys(held))
	renamed := store.NamesOf(n.Store)
	taken = slices.AppendSeq(slices.AppendSeq(taken, maps.Keys(renamed.Firsts)), maps.Keys(renamed.Currents))
	for _, s := range n.Settings.Current().Sources {
		taken = append(taken, s.Name)
	}
	host := platform.SiteName(r.URL)
	if strings.HasSuffix(host, ".invalid") {
		host = ""
	}
	wanted := asName(cmp.Or(r.Part, platform.SiteName(n.client.String()), config.DefaultRepository))
	for _, set := range n.Settings.Current().Repositories {
		if set.BaseURL != nil && set.BaseURL.Hostname() == host {
			if n.server == nil {
				wanted = set.Name
			}
		} else if set.BaseURL != nil && host != "" {
			taken = append(taken, set.Name) // it is set up for another site
		}
	}
	isTaken := func(name string) bool {
		return slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(name, other) })
	}
	name := wanted
	if isTaken(name) && host != "" {
		name = asName(host)
	}
	for i := 2; isTaken(name); i++ {
		name = fmt.Sprintf("%.58s-%d", wanted, i)
	}
	if name != wanted {
		n.warn("taken name "+wanted, fmt.Sprintf("another repository is called %s here, so this one is called %s. To choose its name, harvest with --repository", wanted, name))
	}
	return name, err
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9._-]+`)

// asName makes a text fit config.CheckRepositoryName. A text that is too long ends in
// a digest, so that two such texts stay apart.
func asName(text string) string {
	name := strings.TrimLeft(notInName.ReplaceAllString(text, "-"), "._-")
	if name == "" || len(name) > 64 {
		return strings.TrimLeft(fmt.Sprintf("%.55s-%.8s", name, feed.RecordKeyOf("", text)), "-")
	}
	return name
}
