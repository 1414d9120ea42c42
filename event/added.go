package event

// Added accounts for the events that a store or another sink was given at once:
// Stored + Duplicate + Sealed is their number.
type Added struct {
	Stored    int
	Duplicate int
	Sealed    int // passed over, since their month is closed
	Assets    int // of the duplicates: a visitor's further assets of a day
	Revised   int // of the duplicates: those that replaced an earlier reading which said otherwise; no assets
}
