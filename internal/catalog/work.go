package catalog

import (
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

// Work is several documents that are copies of one text: each shares a DOI, URN
// or handle with another.
type Work struct {
	Copies []*Document // ordered by repository and id
}

// Work returns the work that a document is a copy of, or nil if no other copy is known.
func (c *Catalog) Work(document store.Document) *Work { return c.works[c.documents[folded(document)]] }

// Works returns every work, in the order of their first copies.
func (c *Catalog) Works() []*Work { return c.sortedWorks }

// maxCopies is how many documents of one repository may share an identifier. More
// than that are parts of what it names, such as the chapters of a book.
const maxCopies = 3

// sampleHandle is the prefix that DSpace ships with. Many sites never change it,
// so its handles name a different document on each.
const sampleHandle = "hdl:123456789/"

func (c *Catalog) joinWorks(entries []*entry) {
	holders := make(map[string][]*entry, len(entries))
	for _, e := range entries {
		for i, identifier := range e.Identifiers {
			if !strings.HasPrefix(identifier, sampleHandle) && !slices.Contains(e.Identifiers[:i], identifier) {
				holders[identifier] = append(holders[identifier], e)
			}
		}
	}
	c.works = map[*entry]*Work{}
	for _, e := range entries {
		if c.works[e] == nil {
			c.joinCopies(e, holders)
		}
		if w := c.works[e]; w != nil {
			w.Copies = append(w.Copies, &e.Document)
			if len(w.Copies) == 1 {
				c.sortedWorks = append(c.sortedWorks, w)
			}
		}
	}
}

// joinCopies joins into one work all entries that share an identifier with first, directly
// or through others. It deletes the identifiers that it has followed from holders.
func (c *Catalog) joinCopies(first *entry, holders map[string][]*entry) {
	var work *Work
	for queue := []*entry{first}; len(queue) > 0; queue = queue[1:] {
		for _, identifier := range queue[0].Identifiers {
			sharing := holders[identifier]
			delete(holders, identifier)
			if len(sharing) < 2 || areParts(sharing) {
				continue
			}
			if work == nil {
				work = &Work{}
			}
			for _, e := range sharing {
				if c.works[e] == nil {
					c.works[e] = work
					queue = append(queue, e)
				}
			}
		}
	}
}

// areParts reports whether one repository has more than maxCopies of the entries, which
// must be sorted by repository.
func areParts(sharing []*entry) bool {
	for i := maxCopies; i < len(sharing); i++ {
		if sharing[i].Repository == sharing[i-maxCopies].Repository {
			return true
		}
	}
	return false
}
