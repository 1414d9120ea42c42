package history

import (
	"cmp"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/catalog/load"
)

// tracer finds the documents that a file names in one repository.
type tracer struct {
	catalog    *catalog.Catalog
	repository string
	// others leads from each identifier and URL to the document's id, or to "" if several have it.
	others func() map[string]string
}

func newTracer(c *catalog.Catalog, repository string) tracer {
	return tracer{c, repository, sync.OnceValue(func() map[string]string {
		ids := map[string]string{}
		for d := range c.Documents(repository) {
			for _, name := range append([]string{d.OAIIdentifier, d.URL}, d.Identifiers...) {
				key := spelling(name)
				if id, taken := ids[key]; taken && id != d.ID {
					ids[key] = ""
				} else {
					ids[key] = d.ID
				}
			}
		}
		return ids
	})}
}

// spelling gives one form to all ways of writing an identifier or URL.
func spelling(name string) string {
	if identifier, ok := catalog.Identifier(name); ok {
		return identifier
	}
	name = strings.ToLower(name)
	name = strings.TrimPrefix(strings.TrimPrefix(name, "https://"), "http://")
	return strings.TrimSuffix(name, "/")
}

// trace returns the id of a named document, and whether the catalog holds it. A name that
// the catalog lacks stands for the id that can be read from it, or else for itself.
func (t tracer) trace(name string) (id string, known bool) {
	if id := t.byCatalog(name); id != "" {
		return id, true
	}
	id = name
	if strings.Contains(name, ":") {
		id = cmp.Or(load.IDInName(name), name)
	}
	r := t.resolve(id)
	return cmp.Or(r.ID, id), r.Document != nil
}

func (t tracer) byCatalog(name string) string {
	if t.catalog.Size() == 0 {
		return ""
	}
	if d := t.catalog.Get(t.repository, name); d != nil {
		return d.ID
	}
	if id := cmp.Or(t.others()[spelling(name)], t.others()[spelling("hdl:"+name)]); id != "" {
		return id
	}
	for _, key := range [...]string{"item:" + name, "handle:" + strings.TrimPrefix(spelling(name), "hdl:")} {
		if r := t.resolve(event.Unresolved + key); r.Document != nil {
			return r.ID
		}
	}
	return ""
}

func (t tracer) resolve(id string) catalog.Resolved {
	return t.catalog.Resolve(&event.Link{Repository: t.repository, Kind: event.View, Document: id})
}
