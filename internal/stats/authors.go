package stats

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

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

type people struct {
	all        []*Author
	byKey      map[string]*Author   // by ORCID iD, DAI, or the nameKey of one without either
	namesakes  map[string][]*Author // by nameKey and by a DAI's number
	ofDocument map[store.Document][]*Author
	ofWork     map[store.Document][]*Author // by first copy; each person once
	texts      []string                     // of all, folded
}

// nameKey is the same for "Doe, Jo" and "jo doe". Accents tell names apart.
func nameKey(name string) string {
	if family, given, ok := strings.Cut(name, ","); ok {
		name = given + " " + family
	}
	return "name " + strings.Join(strings.Fields(strings.ReplaceAll(cases.Fold().String(norm.NFC.String(name)), ".", " ")), " ")
}

func (d *Directory) indexPeople() *people {
	p := &people{byKey: map[string]*Author{}, namesakes: map[string][]*Author{}, ofDocument: map[store.Document][]*Author{}, ofWork: map[store.Document][]*Author{}}
	orcids := map[string]string{} // by DAI, where some record gives both
	for _, document := range d.Documents() {
		for _, a := range document.Authors {
			if a.DAI != "" && orcids[a.DAI] == "" {
				orcids[a.DAI] = a.ORCID
			}
		}
	}
	for _, document := range d.Documents() {
		authors := make([]*Author, len(document.Authors))
		copies := d.Copies(document.Ref())
		for i, a := range document.Authors {
			a = d.identifiedOnCopy(document, a)
			a.ORCID = cmp.Or(a.ORCID, orcids[a.DAI])
			authors[i] = p.add(a)
			if !slices.Contains(p.ofWork[copies[0]], authors[i]) {
				p.ofWork[copies[0]] = append(p.ofWork[copies[0]], authors[i])
				authors[i].Documents = append(authors[i].Documents, copies...)
				authors[i].Works = append(authors[i].Works, copies[0])
			}
		}
		p.ofDocument[document.Ref()] = authors
	}
	for _, author := range p.all {
		p.texts = append(p.texts, fold(author.Name+" "+author.ORCID+" "+author.DAI))
	}
	return p
}

// identifiedOnCopy gives a bare name the identifiers that it has on another copy of the work.
func (d *Directory) identifiedOnCopy(document *catalog.Document, a catalog.Author) catalog.Author {
	work := d.Work(document.Ref())
	if work == nil || a.ORCID+a.DAI != "" {
		return a
	}
	name := nameKey(a.Name)
	for _, other := range work.Copies {
		for _, known := range other.Authors {
			if other != document && known.ORCID+known.DAI != "" && nameKey(known.Name) == name {
				return catalog.Author{Name: a.Name, ORCID: known.ORCID, DAI: known.DAI}
			}
		}
	}
	return a
}

func (p *people) add(a catalog.Author) *Author {
	name := nameKey(a.Name)
	key := cmp.Or(a.ORCID, a.DAI, name)
	author := p.byKey[key]
	if author == nil {
		author = &Author{ID: cmp.Or(a.ORCID, a.DAI, a.Name), Author: a}
		p.byKey[key] = author
		p.all = append(p.all, author)
	}
	if key == name {
		return author
	}
	aliases := []string{name}
	if a.DAI != "" {
		author.DAI = cmp.Or(author.DAI, a.DAI)
		aliases = append(aliases, a.DAI, path.Base(a.DAI))
	}
	for _, alias := range aliases {
		if !slices.Contains(p.namesakes[alias], author) {
			p.namesakes[alias] = append(p.namesakes[alias], author)
		}
	}
	return author
}

var orcidForm = regexp.MustCompile(`(?i)^(?:orcid:|(?:https?:/+)?(?:www\.)?orcid\.org/)?(\d{4}-\d{4}-\d{4}-\d{3}[\dx])$`)

// Author finds an author by ORCID iD, DAI or name, or returns nil. The name of
// someone with an identifier finds that person if nobody else has it.
func (d *Directory) Author(id string) *Author {
	p := d.people()
	if m := orcidForm.FindStringSubmatch(id); m != nil {
		id = strings.ToUpper(m[1])
	}
	for _, key := range [...]string{id, nameKey(id)} {
		if author := p.byKey[key]; author != nil {
			return author
		}
		if len(p.namesakes[key]) == 1 {
			return p.namesakes[key][0]
		}
	}
	return nil
}

// AuthorsOf returns the person for each of a document's authors.
func (d *Directory) AuthorsOf(document store.Document) []*Author {
	return d.people().ofDocument[document]
}
