package stats

import (
	"fmt"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// The ORCID iD stands in one repository, and reaches the others through a DAI and through a copy of a work.
func TestAnAuthorIsOnePersonAcrossShelves(t *testing.T) {
	const dai, other = "info:eu-repo/dai/nl/77", "0000-0001-5109-3700"
	f := newFixture(t)
	_, err := catalog.Put(t.Context(), f.in.Store, "csv", []catalog.Document{
		{Repository: "main", ID: "3", Identifiers: []string{"doi:10.1000/sand"}, Authors: []catalog.Author{{Name: "Doe, Jo"}}},
		{Repository: "north", ID: "1", Identifiers: []string{"doi:10.1000/sand"}, Authors: []catalog.Author{{Name: "Jo Doe", DAI: dai}}},
		{Repository: "south", ID: "1", Authors: []catalog.Author{{Name: "Roe, Jo", DAI: dai, ORCID: other}}},
		{Repository: "south", ID: "2", Authors: []catalog.Author{{Name: "Doe, Jo"}}},
	})
	f.check(err)
	now := f.now()
	d := now.Directory
	for _, id := range []string{other, dai, "77", "Jo Roe"} {
		author := d.Author(id)
		f.same(id, fmt.Sprint(author.ID, " ", author.Name, author.Documents, len(author.Works)), other+" Doe, Jo[{main 3} {north 1} {south 1}] 2")
	}
	f.same("the namesake", fmt.Sprint(d.Author("jo doe").Documents), "[{south 2}]")
	f.same("the byline", fmt.Sprint(d.Bylines(store.Document{Repository: "main", ID: "3"})), "[{Doe, Jo "+other+"}]")
	a, err := now.Overview(t.Context(), everything)
	f.check(err)
	last := a.Authors[len(a.Authors)-1]
	f.same("the ranking", fmt.Sprint(d.Ranked(last).ID, " ", last.Downloads), other+" 1")
	found, err := now.Search(t.Context(), everything, "roe")
	f.check(err)
	f.same("a search for the other name", fmt.Sprint(len(found.Authors), " ", found.Authors[0].Downloads), "1 1")
}
