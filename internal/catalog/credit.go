package catalog

import (
	"cmp"
	"path"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Credit is one way in which a repository's records name an author.
type Credit struct {
	Author
	NameKey string
	// Spelling is the repository's first spelling of the name among those without an identifier.
	Spelling string
}

// NameKey is the same for "Doe, Jo" and "jo doe". Accents tell names apart.
func NameKey(name string) string {
	if family, given, ok := strings.Cut(name, ","); ok {
		name = given + " " + family
	}
	return "name " + strings.Join(strings.Fields(strings.ReplaceAll(cases.Fold().String(norm.NFC.String(name)), ".", " ")), " ")
}

func newCredits(authors []Author) []Credit {
	credits := make([]Credit, len(authors))
	spellings := map[string]string{}
	for i, a := range authors {
		c := Credit{Author: a, NameKey: NameKey(a.Name), Spelling: a.Name}
		if !c.IsIdentified() {
			c.Spelling = cmp.Or(spellings[c.NameKey], a.Name)
			spellings[c.NameKey] = c.Spelling
		}
		credits[i] = c
	}
	return credits
}

// IsIdentified reports whether the credit has more than a name.
func (c *Credit) IsIdentified() bool { return c.ORCID != "" || c.DAI != "" }

// Key is the same for all credits of one person: the ORCID iD, else the DAI, else the name's key.
func (c *Credit) Key() string { return cmp.Or(c.ORCID, c.DAI, c.NameKey) }

// Aliases returns all that a credit may be looked for by: its name's key, its identifiers, and a DAI's number.
func (c *Credit) Aliases() []string {
	aliases := []string{c.NameKey}
	if c.ORCID != "" {
		aliases = append(aliases, c.ORCID)
	}
	if c.DAI != "" {
		aliases = append(aliases, c.DAI, path.Base(c.DAI))
	}
	return aliases
}

const aliasesOfCredits namespace = 0

func writeAuthors(credits []Credit) []byte {
	var w tableWriter
	for _, c := range credits {
		for _, alias := range c.Aliases() {
			w.point(aliasesOfCredits.hash(alias), span{}, 0)
		}
	}
	return w.finish(hashWidth)
}

// Crediting returns the repositories that have a credit with an alias, in order.
func (c *Catalog) Crediting(alias string) (repositories []string) {
	read := c.findInAll(authorsPart, aliasesOfCredits.hash(alias), func(s *shelf, _ *table, _ pointers) error {
		repositories = append(repositories, s.repository)
		return nil
	})
	if !read {
		return nil
	}
	return repositories
}
