package app

import (
	"context"
	"fmt"

	"github.com/footfall-stats/footfall/internal/geoip"
)

// geoIPNote is set in a store whose operator has been told that there are no databases.
const geoIPNote = "geoip/suggested"

// SuggestGeoIP says that there is no country or network database. It does so once in
// the life of a store, so that a nightly import does not repeat it.
func (in *Instance) SuggestGeoIP(ctx context.Context) error {
	databases, err := geoip.InUse(in.Dir, in.Settings.Current().GeoIP)
	if err != nil || len(databases) > 0 {
		return err
	}
	notes, err := in.Store.Notes(ctx, geoIPNote)
	if err != nil || len(notes) > 0 {
		return err
	}
	fmt.Fprintln(in.Messages, `Note: countries and hosting networks are unknown without their databases. Run "footfall geoip update", and import the logs again.`)
	return in.Store.SetNotes(ctx, map[string][]byte{geoIPNote: []byte("1")})
}
