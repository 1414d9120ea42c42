package release

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

type referrerRow struct {
	Name             string
	Views, Downloads int
}

// wantReferrers checks the month that the release sealed. Nothing tells how many networks
// came from its sites, so they must all be summed as "other", and none of their use lost.
func wantReferrers(t *testing.T, server string) {
	t.Helper()
	recorded, err := txtar.ParseFile(fixture("want/referrers.txtar"))
	testenv.Must(t, err)
	sealed := recorded.Files[1]
	var released, got []referrerRow
	testenv.Must(t, json.Unmarshal(sealed.Data, &released))
	testenv.Must(t, json.Unmarshal([]byte(ask(t, nil, server, sealed.Name)), &got))
	other, direct := referrerRow{Name: "other"}, referrerRow{}
	for _, row := range released {
		sum := &other
		if row.Name == "" {
			sum = &direct
		}
		sum.Views += row.Views
		sum.Downloads += row.Downloads
	}
	if want := []referrerRow{other, direct}; !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", sealed.Name, got, want)
	}
}
