package stats

import (
	"cmp"
	"slices"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// ownCredits returns the authors as a document's own record names them.
func (d *Directory) ownCredits(document store.Document) (credits []catalog.Credit) {
	o := d.outline(document.Repository)
	if i, found := o.Find(document.ID); found {
		for _, credit := range o.CreditsOf(i) {
			credits = append(credits, o.Credits[credit])
		}
	}
	return credits
}

// identifiedElsewhere returns the credits with an identifier that a document's other copies have.
func identifiedElsewhere(document store.Document, copies []store.Document, own func(store.Document) []catalog.Credit) (credits []catalog.Credit) {
	for _, other := range copies {
		if other == document {
			continue
		}
		for _, c := range own(other) {
			if c.IsIdentified() {
				credits = append(credits, c)
			}
		}
	}
	return credits
}

// identify gives a bare name the identifiers that it has on another copy of the work, and a DAI its ORCID iD.
func (d *Directory) identify(c catalog.Credit, elsewhere []catalog.Credit) catalog.Credit {
	for i := 0; i < len(elsewhere) && !c.IsIdentified(); i++ {
		if elsewhere[i].NameKey == c.NameKey {
			c.ORCID = elsewhere[i].ORCID
			c.DAI = elsewhere[i].DAI
		}
	}
	if c.ORCID == "" && c.DAI != "" {
		c.ORCID = d.ORCID(c.DAI)
	}
	return c
}

// creditsOf returns a document's credits, identified.
func (d *Directory) creditsOf(document store.Document) []catalog.Credit {
	credits := d.ownCredits(document)
	elsewhere := identifiedElsewhere(document, d.Copies(document), d.ownCredits)
	for i := range credits {
		credits[i] = d.identify(credits[i], elsewhere)
	}
	return credits
}

// workCredits returns the first identified credit of each person on the copies of one work.
func (d *Directory) workCredits(copies []store.Document, own func(store.Document) []catalog.Credit) (credits []catalog.Credit) {
	seen := map[string]bool{}
	for _, document := range copies {
		elsewhere := identifiedElsewhere(document, copies, own)
		for _, c := range own(document) {
			c = d.identify(c, elsewhere)
			if !seen[c.Key()] {
				seen[c.Key()] = true
				credits = append(credits, c)
			}
		}
	}
	return credits
}

// mention is an identified credit on one document.
type mention struct {
	catalog.Credit
	document store.Document
	position int // among the document's authors
}

// mentionIndex says where an outline has the credits with an alias.
type mentionIndex struct {
	credits map[string][]int32 // by alias
	places  [][]place          // by credit
}

type place struct{ document, position int32 }

func (o *outline) indexMentions() mentionIndex {
	x := mentionIndex{make(map[string][]int32, len(o.Credits)), make([][]place, len(o.Credits))}
	for i := range o.Credits {
		for _, alias := range o.Credits[i].Aliases() {
			x.credits[alias] = append(x.credits[alias], int32(i))
		}
	}
	for document := range o.IDs {
		for position, credit := range o.CreditsOf(document) {
			x.places[credit] = append(x.places[credit], place{int32(document), int32(position)})
		}
	}
	return x
}

// mentionsOf returns the mentions whose own records give an alias.
func (d *Directory) mentionsOf(alias string) (mentions []mention) {
	for _, repository := range d.Crediting(alias) {
		o := d.outline(repository)
		x := o.mentions()
		for _, credit := range x.credits[alias] {
			for _, at := range x.places[credit] {
				mentions = append(mentions, d.newMention(o.Credits[credit], o.ref(int(at.document)), int(at.position)))
			}
		}
	}
	return mentions
}

func (d *Directory) newMention(own catalog.Credit, document store.Document, position int) mention {
	var elsewhere []catalog.Credit
	if work := d.Work(document); work != nil && !own.IsIdentified() {
		elsewhere = identifiedElsewhere(document, work.Copies, d.ownCredits)
	}
	return mention{d.identify(own, elsewhere), document, position}
}

// allMentions returns the mentions with a key, in the order of the catalog. Some may be there twice.
func (d *Directory) allMentions(key string) []mention {
	mentions := d.mentionsOf(key)
	// Other records may give only the person's DAI.
	asked := map[string]bool{"": true, key: true}
	for i := range len(mentions) {
		if dai := mentions[i].DAI; !asked[dai] {
			asked[dai] = true
			mentions = append(mentions, d.mentionsOf(dai)...)
		}
	}
	// Other copies of a work may give only the name.
	for i := range len(mentions) {
		m := mentions[i]
		work := d.Work(m.document)
		if work == nil || !m.IsIdentified() {
			continue
		}
		for _, other := range work.Copies {
			for position, c := range d.ownCredits(other) {
				if !c.IsIdentified() && c.NameKey == m.NameKey {
					mentions = append(mentions, d.newMention(c, other, position))
				}
			}
		}
	}
	mentions = slices.DeleteFunc(mentions, func(m mention) bool { return m.Key() != key })
	slices.SortFunc(mentions, func(a, b mention) int { return cmp.Or(a.document.Compare(b.document), a.position-b.position) })
	return mentions
}
