package catalog

import "cmp"

// Venue is the journal, book or proceedings in which a document appeared. A whole
// book has its own ISBN here.
type Venue struct {
	Title      string `json:"title,omitempty"`
	PrintISSN  string `json:"print_issn,omitempty"` // 1234-5679
	OnlineISSN string `json:"online_issn,omitempty"`
	// ISBN has 13 digits, with hyphens only if the source gives them all: 978-3-16-148410-0.
	ISBN string `json:"isbn,omitempty"`
}

// mergeVenues lets the second win where both speak. Sources disagree on which ISSN
// is the printed edition's, so one that the second has is not taken over as its other.
func mergeVenues(a, b Venue) Venue {
	v := Venue{Title: cmp.Or(b.Title, a.Title), ISBN: cmp.Or(b.ISBN, a.ISBN), PrintISSN: b.PrintISSN, OnlineISSN: b.OnlineISSN}
	if v.PrintISSN == "" && a.PrintISSN != b.OnlineISSN {
		v.PrintISSN = a.PrintISSN
	}
	if v.OnlineISSN == "" && a.OnlineISSN != b.PrintISSN {
		v.OnlineISSN = a.OnlineISSN
	}
	return v
}
