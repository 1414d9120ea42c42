package stats

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// Author is one person across all repositories.
type Author struct {
	// ID is the ORCID iD, else the DAI, else the name.
	ID string
	catalog.Author
	// Documents holds every copy of the author's works, also those whose own record lacks the name.
	Documents []store.Document
	Works     []store.Document // the first copy of each
}

var orcidForm = regexp.MustCompile(`(?i)^(?:orcid:|(?:https?:/+)?(?:www\.)?orcid\.org/)?(\d{4}-\d{4}-\d{4}-\d{3}[\dx])$`)

// Author finds an author by ORCID iD, DAI or name, or returns nil. The name of
// someone with an identifier finds that person if nobody else has it.
func (d *Directory) Author(id string) *Author {
	if m := orcidForm.FindStringSubmatch(id); m != nil {
		id = strings.ToUpper(m[1])
	}
	for _, key := range [...]string{id, catalog.NameKey(id)} {
		if author := d.person(key); author != nil {
			return author
		}
		var namesakes []string
		for _, m := range d.mentionsOf(key) {
			namesakes = append(namesakes, m.Key())
		}
		namesakes = slices.Compact(namesakes)
		if len(namesakes) == 1 {
			return d.person(namesakes[0])
		}
	}
	return nil
}

// person returns the author whose credits have a key, or nil.
func (d *Directory) person(key string) *Author {
	version := uint64(d.Version())
	if author, ok := lookUp(d.authors, key, version); ok {
		return author
	}
	mentions := d.allMentions(key)
	if len(mentions) == 0 {
		return nil
	}
	// The copies let the cache keep an author without keeping outlines.
	first := mentions[0].Author
	author := &Author{Author: catalog.Author{Name: strings.Clone(first.Name), ORCID: strings.Clone(first.ORCID)}}
	works := map[store.Document]bool{}
	for _, m := range mentions {
		if author.DAI == "" {
			author.DAI = strings.Clone(m.DAI)
		}
		copies := d.Copies(store.Document{Repository: m.document.Repository, ID: strings.Clone(m.document.ID)})
		if !works[copies[0]] {
			works[copies[0]] = true
			author.Documents = append(author.Documents, copies...)
			author.Works = append(author.Works, copies[0])
		}
	}
	author.ID = cmp.Or(author.ORCID, author.DAI, author.Name)
	d.authors.Add(strings.Clone(key), versioned[*Author]{version, author}, (1+len(author.Documents))*rowBytes)
	return author
}

// personOr is person for a key that the catalog had a moment ago. If it is gone, the author has nothing but an id.
func (d *Directory) personOr(key, id string) *Author {
	if author := d.person(key); author != nil {
		return author
	}
	return &Author{ID: id}
}

// Ranked returns the author of a ranking's row.
func (d *Directory) Ranked(row AuthorFigures) *Author { return d.personOr(row.key, row.id) }

// AuthorsOf returns the person for each of a document's authors.
func (d *Directory) AuthorsOf(document store.Document) []*Author {
	return d.people(d.creditsOf(document))
}

// WorkAuthors returns everyone whom a copy of a document's work names.
func (d *Directory) WorkAuthors(document store.Document) []*Author {
	return d.people(d.workCredits(d.Copies(document), d.ownCredits))
}

func (d *Directory) people(credits []catalog.Credit) (authors []*Author) {
	for _, c := range credits {
		authors = append(authors, d.personOr(c.Key(), idOf(&c)))
	}
	return authors
}

// Byline is an author as one document names them.
type Byline struct {
	Name string
	ID   string // one by which Author finds the person
}

// Bylines is AuthorsOf for a page that only links to the authors. It reads no repository that lacks a copy of the work.
func (d *Directory) Bylines(document store.Document) (bylines []Byline) {
	for _, c := range d.creditsOf(document) {
		bylines = append(bylines, Byline{c.Name, idOf(&c)})
	}
	return bylines
}

// idOf returns Author.ID as far as one repository can tell. Another may spell the name otherwise.
func idOf(c *catalog.Credit) string { return cmp.Or(c.ORCID, c.DAI, c.Spelling) }
