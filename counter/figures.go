package counter

// Figures are the sums that a standard publishes. Standard.HasUniques and
// Standard.HasRobots say which of them it defines.
type Figures struct {
	Views, Downloads                     int64
	UniqueInvestigations, UniqueRequests int64
	RobotViews, RobotDownloads           int64
}

// Add adds other to f.
func (f *Figures) Add(other Figures) {
	f.Views += other.Views
	f.Downloads += other.Downloads
	f.UniqueInvestigations += other.UniqueInvestigations
	f.UniqueRequests += other.UniqueRequests
	f.RobotViews += other.RobotViews
	f.RobotDownloads += other.RobotDownloads
}

// Tally adds n requests with verdict v to f, as the standard counts them.
func (s *Standard) Tally(f *Figures, v Verdict, n int64) {
	switch fate := v.Fate(s); {
	case fate == Counted:
		if v.Download() {
			f.Downloads += n
		} else {
			f.Views += n
		}
		if s.uniques && v&investigationBit != 0 {
			f.UniqueInvestigations += n
		}
		if s.uniques && v&requestBit != 0 {
			f.UniqueRequests += n
		}
	case fate.isRobot() && s.robotColumns:
		if v.Download() {
			f.RobotDownloads += n
		} else {
			f.RobotViews += n
		}
	}
}

// Pattern picks verdicts by their bits: those for which verdict&Mask == Bits.
type Pattern struct{ Mask, Bits Verdict }

// noVerdict is a pattern that nothing fits.
var noVerdict = Pattern{Mask: 0, Bits: 1}

func (p Pattern) with(bit Verdict) Pattern    { return Pattern{p.Mask | bit, p.Bits | bit} }
func (p Pattern) without(bit Verdict) Pattern { return Pattern{p.Mask | bit, p.Bits} }

// Patterns is Tally for a database that sums verdicts by itself. It returns, for
// each field of Figures in turn, the verdicts that add to it.
func (s *Standard) Patterns() []Pattern {
	slot := slots[s.slot]
	counted := Pattern{Mask: slot.fateBits(), Bits: slot.encode(Counted)}
	investigations, requests := noVerdict, noVerdict
	if s.uniques {
		investigations = counted.with(investigationBit)
		requests = counted.with(requestBit)
	}
	robotViews, robotDownloads := noVerdict, noVerdict
	if s.robotColumns {
		robots := Pattern{}.with(slot.robotBit())
		robotViews = robots.without(downloadBit)
		robotDownloads = robots.with(downloadBit)
	}
	return []Pattern{counted.without(downloadBit), counted.with(downloadBit), investigations, requests, robotViews, robotDownloads}
}
