package catalog

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/urlpath"
)

// target is what a key names: a document, and perhaps one of its files.
type target struct {
	*entry
	file *File
}

// weight decides between claims to one key. A document beats what is none, one in the
// stock beats a withdrawn one, and a file's own document beats one that shows its thumbnail.
func (t target) weight() int {
	weight := 0
	if !t.NotDocument {
		weight += 4
	}
	if !t.Deleted {
		weight += 2
	}
	if t.file == nil || t.file.Role == FullText {
		weight++
	}
	return weight
}

// claim holds the weightiest claim to a key, and the other documents whose claims weigh the same.
type claim struct {
	target
	rivals []*entry
}

// contested reports whether the key must go to nobody. It does not matter whose
// a shared licence or logo is, since it counts for none.
func (c claim) contested() bool {
	return c.rivals != nil && !c.NotDocument && (c.file == nil || c.file.counts())
}

// claims are those of one repository, by folded key.
type claims map[string]claim

// add must get all claims of one document before those of the next.
func (cs claims) add(key string, t target) {
	key = foldKey(key)
	held, ok := cs[key]
	switch {
	case !ok || t.weight() > held.weight():
		cs[key] = claim{target: t}
	case t.weight() < held.weight() || t.entry == held.entry:
	case held.rivals == nil || held.rivals[len(held.rivals)-1] != t.entry:
		held.rivals = append(held.rivals, t.entry)
		cs[key] = held
	}
}

func (cs claims) write(w *tableWriter, names namespace) {
	for key, held := range cs {
		record := held.record
		if held.contested() {
			record = span{}
		}
		file := int32(noFile)
		for i := range held.Files {
			if held.file == &held.Files[i] {
				file = int32(i)
			}
		}
		w.point(names.hash(key), record, file)
	}
}

// Conflict is a key that several documents of a repository claim. It is traced to none of them.
type Conflict struct {
	Repository, Key string
	Documents       []string // their ids, in order
}

// Conflicts returns every conflict, ordered by repository and key.
func (c *Catalog) Conflicts() []Conflict {
	var conflicts []Conflict
	for _, s := range c.sorted {
		conflicts = append(conflicts, s.conflicts...)
	}
	return conflicts
}

func (cs claims) conflicts() []Conflict {
	var conflicts []Conflict
	for key, held := range cs {
		if !held.contested() {
			continue
		}
		ids := []string{held.ID}
		for _, rival := range held.rivals {
			ids = append(ids, rival.ID)
		}
		conflicts = append(conflicts, Conflict{Repository: held.Repository, Key: key, Documents: ids})
	}
	slices.SortFunc(conflicts, func(a, b Conflict) int { return strings.Compare(a.Key, b.Key) })
	return conflicts
}

// The aliases, besides a handle as Identifier writes it. All are in lower case.
const (
	pathKey     = "urlpath:" // also among the keys
	anyScopeKey = "name:"    // a page's name, in whichever journal
)

func claimKeys(e *entry, keys, aliases claims) {
	for i := range e.Files {
		for _, key := range e.Files[i].Keys {
			keys.add(key, target{e, &e.Files[i]})
		}
	}
	whole := target{entry: e}
	for _, key := range e.keys {
		keys.add(key, whole)
		if name, ok := strings.CutPrefix(key, pathKey); ok {
			name = strings.ToLower(name)
			aliases.add(pathKey+name, whole)
			aliases.add(anyScopeKey+withoutScope(name), whole)
		}
	}
	for _, identifier := range e.Identifiers {
		if handle, ok := strings.CutPrefix(identifier, "hdl:"); ok && handle != e.ID { // the id needs no alias
			aliases.add(identifier, whole)
		}
	}
}

func withoutScope(name string) string { return name[strings.LastIndexByte(name, '/')+1:] }

// pkpPrefix finds the last two segments before the page that an article, preprint or book has.
var pkpPrefix = regexp.MustCompile(`((?:/[^/]+)?/[^/]+)/(?:article|preprint|catalog)/(?:view|viewFile|download|book)/`)

// JournalIn returns the journal, server or press in a path, as the profiles' {scope}
// does. It returns "" if the path names none, or the whole site.
func JournalIn(path string) string {
	m := pkpPrefix.FindStringSubmatch(path)
	if m == nil {
		return ""
	}
	journal := urlpath.Scope(m[1])
	if journal == "index" {
		return ""
	}
	return strings.ToLower(journal)
}

// scopedKeys returns a document's keys. A page's name that lacks its journal, as in tables
// and older catalogs, takes it from another key or from the landing page.
func (d *Document) scopedKeys() []string {
	keys := slices.Clone(d.Keys)
	for i, key := range d.Keys {
		name, ok := strings.CutPrefix(key, pathKey)
		if !ok || strings.Contains(name, "/") {
			continue
		}
		scoped := slices.IndexFunc(d.Keys, func(other string) bool {
			return strings.HasPrefix(other, pathKey) && strings.HasSuffix(other, "/"+name)
		})
		if scoped >= 0 {
			keys[i] = d.Keys[scoped]
			continue
		}
		page, err := url.Parse(d.URL)
		if err == nil && JournalIn(page.Path) != "" {
			keys[i] = pathKey + JournalIn(page.Path) + "/" + name
		}
	}
	return keys
}

// byKey traces a link's folded key. A key that no document claims may still
// name one in another way.
func (c *Catalog) byKey(link *event.Link, key string) target {
	repository := link.Repository
	if t, claimed := c.byClaim(repository, key); claimed {
		return t
	}
	switch kind, name, _ := strings.Cut(key, ":"); kind {
	case "urlpath":
		return c.byPageName(link, name)
	case "handle":
		if t := c.byID(repository, name); t.entry != nil {
			return t
		}
		t, _ := c.byAlias(repository, "hdl:"+strings.ToLower(name))
		return t
	case "files": // several files at once, which have neither the name nor the size of the one
		return target{entry: c.byKey(link, "file:"+name).entry}
	case "file": // Dataverse makes a file's DOI by adding to its dataset's
		if end := strings.LastIndexByte(name, '/'); end > 0 {
			return c.byID(repository, name[:end])
		}
	case "item", "dataset":
		if IsUUID(name) || strings.Contains(name, "/") {
			return c.byID(repository, name)
		}
	}
	return target{}
}

// byPageName traces SCOPE/NAME or NAME. One side may lack the scope if only one document
// fits, but a name never leads into another journal. Case is ignored: the server has
// answered the request, so it took that spelling.
func (c *Catalog) byPageName(link *event.Link, name string) target {
	name = strings.ToLower(name)
	plain := withoutScope(name)
	if plain == name { // an older event has the journal only in its path
		name = JournalIn(link.Path) + "/" + plain
	}
	if t, claimed := c.byAlias(link.Repository, pathKey+name); claimed {
		return t
	}
	fallback := pathKey + plain
	if strings.HasPrefix(name, "/") {
		fallback = anyScopeKey + plain
	}
	t, _ := c.byAlias(link.Repository, fallback)
	return t
}
