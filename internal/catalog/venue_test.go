package catalog

import "testing"

func TestAnISSNIsNotListedForBothEditions(t *testing.T) {
	harvested := Document{Venue: Venue{Title: "Chemistry", PrintISSN: "1521-3765"}}
	corrected := Document{Venue: Venue{OnlineISSN: "1521-3765"}}
	if got := Merge(harvested, corrected).Venue; got != (Venue{Title: "Chemistry", OnlineISSN: "1521-3765"}) {
		t.Errorf("got %+v", got)
	}
}

func TestAVenueDoesNotCauseARecount(t *testing.T) {
	if newEntry(Document{ID: "1"}).digest != newEntry(Document{ID: "1", Venue: Venue{Title: "Chemistry"}}).digest {
		t.Error("the digest depends on the venue")
	}
}
