package digest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/mail"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/web/pages"
)

var layout = load.Layout{
	Headings: []string{
		"email mail email_address address recipient email_adresse",
		"author authors author_id author_name orcid orcid_id autor autorin",
		"collection collections collection_id collection_name set sammlung",
		"repository repo repositorium", "language lang sprache",
	},
	// Without the second group, a misspelt heading would give everyone the whole site's letter.
	Needs:   [][]string{{"email"}, {"author", "collection"}},
	Example: "email,author,collection",
}

// recipient is a row of the recipients' file.
type recipient struct {
	line     int
	address  *mail.Address
	topic    stats.Topic
	language *pages.Language
}

// rowReader makes recipients of rows. Its errors quote no cell: they are kept in the
// store, and an address may stand in any column.
type rowReader struct {
	now          *stats.State
	repositories []string
	collections  []*stats.Collection
	language     *pages.Language // of the rows that name none
}

// readRecipients returns the rows that are right, and a fault for each of the others.
func readRecipients(ctx context.Context, now *stats.State, path, language string) (recipients []recipient, faults []error, err error) {
	r := rowReader{now: now, collections: now.Directory.Collections(), language: findLanguage(cmp.Or(language, pages.DefaultLanguage))}
	if r.language == nil {
		return nil, nil, fmt.Errorf("under [digest], %w", unknownLanguage())
	}
	r.repositories, err = now.Store.Repositories(ctx)
	if err != nil {
		return nil, nil, fmt.Errorf("listing the repositories: %w", err)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot read the recipients: %w. Check recipients under [digest]", err)
	}
	defer file.Close()
	rows, err := layout.Rows(file, path)
	if err != nil {
		return nil, nil, err
	}
	for _, row := range rows {
		next, err := r.read(row)
		if err != nil {
			faults = append(faults, atLine(path, row.Line, err))
		} else {
			recipients = append(recipients, next)
		}
	}
	return recipients, faults, nil
}

func atLine(path string, line int, err error) error {
	return fmt.Errorf("%s, line %d: %w", path, line, err)
}

func (r rowReader) read(row load.Row) (next recipient, err error) {
	if row.Err != nil {
		return next, row.Err
	}
	next = recipient{line: row.Line, language: r.language}
	next.address, err = mail.ParseAddress(strings.TrimPrefix(row.Cells["email"], "mailto:"))
	if err != nil {
		return next, errors.New(`the column "email" does not hold one e-mail address. Write it like name@example.org, with a row for each recipient`)
	}
	if name := row.Cells["language"]; name != "" {
		next.language = findLanguage(name)
	}
	if next.language == nil {
		return next, unknownLanguage()
	}
	next.topic, err = r.topic(row.Cells["author"], row.Cells["collection"], row.Cells["repository"])
	return next, err
}

// findLanguage takes a code such as de or de_CH, or what a language calls itself.
func findLanguage(name string) *pages.Language {
	for _, code := range pages.LanguageCodes() {
		if l := pages.FindLanguage(code); strings.EqualFold(l.Name, name) {
			return l
		}
	}
	return pages.FindLanguage(name)
}

func unknownLanguage() error {
	return fmt.Errorf("the language is not known. Choose one of %s", strings.Join(pages.LanguageCodes(), ", "))
}

func (r rowReader) topic(author, collection, repository string) (t stats.Topic, err error) {
	if repository != "" {
		repository = r.now.Repository(repository)
		i := slices.IndexFunc(r.repositories, func(name string) bool { return strings.EqualFold(name, repository) })
		if i < 0 {
			return t, errors.New(`the store has no such repository. Write its name as "footfall counts" shows it, or leave the cell empty`)
		}
		t.Repository = r.repositories[i]
	}
	switch {
	case author != "" && collection != "":
		return t, errors.New("the row names both an author and a collection. Give each a row of its own, and put a name with a comma in quotes")
	case author != "":
		t.Author = r.now.Directory.Author(author)
		if t.Author == nil {
			return t, errors.New("the catalog has no such author, or several of that name. Write the ORCID iD, or the name as the author's page shows it")
		}
	case collection != "":
		t.Collection, err = r.collection(t.Repository, collection)
		t.Repository = ""
	}
	return t, err
}

// collection finds a collection by its id, or else by its name.
func (r rowReader) collection(repository, text string) (*stats.Collection, error) {
	var byID, byName []*stats.Collection
	for _, c := range r.collections {
		switch {
		case repository != "" && c.Repository != repository:
		case c.ID == text:
			byID = append(byID, c)
		case strings.EqualFold(norm.NFC.String(c.Name), norm.NFC.String(text)):
			byName = append(byName, c)
		}
	}
	found := byID
	if len(found) == 0 {
		found = byName
	}
	switch len(found) {
	case 0:
		return nil, errors.New("the catalog has no such collection. Write its name as its page shows it, or the id that ends that page's address")
	case 1:
		return found[0], nil
	}
	return nil, errors.New(`several collections fit. Write the id that ends the address of its page, and its repository in a column "repository"`)
}
