package counter

import "time"

// Definition holds the values that a standard counts by, for an account of the method.
type Definition struct {
	Statuses []int
	// User is "visitor", "address" or "session-or-address".
	User string
	// Repeats says which request counts: the "last" or the "first" within a
	// window, the first of a "month", or one a "visit", which a pause as long as
	// the window ends.
	Repeats string
	// PageWindow is for landing pages and HTML files, FileWindow for other files.
	PageWindow, FileWindow time.Duration
	// CompletePercent is how much of a file makes a download, or 0 if any part does.
	CompletePercent int
	// Pixel is set if a repository may have pixel requests counted as its views.
	Pixel bool
	// An address that requests more than MaxDocuments in a month is a robot, and
	// so is a network that requests more than MaxStockPercent. Both are 0 if the
	// standard has no such rules.
	MaxDocuments, MaxStockPercent int
}

// Definition returns the values that the standard counts by.
func (s *Standard) Definition() Definition {
	d := Definition{User: s.user.name, Repeats: s.repeats.name, PageWindow: s.repeats.pages, FileWindow: s.repeats.files, Pixel: s.pixel}
	for _, status := range s.statuses {
		d.Statuses = append(d.Statuses, int(status))
	}
	switch s {
	case ifabc:
		d.CompletePercent = 100 - 100/missingShare
	case logec:
		d.MaxDocuments = logecMaxDocuments
		d.MaxStockPercent = 100 / logecStockShare
	}
	return d
}
