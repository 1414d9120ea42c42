package counter

// Fate is what one standard made of one request. The numbers are stored; they
// never change.
type Fate uint8

// The fates of a request.
const (
	Counted        Fate = 0
	Repeat         Fate = 1  // inside the standard's window
	WrongStatus    Fate = 2  // the standard does not accept the response's status
	Incomplete     Fate = 3  // ifabc: under 95% of the file was sent, or its size is unknown
	OtherMethod    Fate = 4  // a pixel where pages are the views, or the reverse
	Robot          Fate = 8  // by the rule in Verdict.Robot
	LogEcRobotsTxt Fate = 9  // logec: the address fetched /robots.txt
	LogEcAddress   Fate = 10 // logec: the address requested over 10,000 documents
	LogEcNetwork   Fate = 11 // logec: the network requested over 10% of the stock
)

// isRobot reports whether the request was left out as a robot's.
func (f Fate) isRobot() bool { return f >= Robot }

// Verdict is all that was decided about one request, by every standard. Stores
// keep it as a number and may compute with these bits, which never change:
//
//	0       a download, else a view
//	1       the first of its user session for the document (counter5)
//	2       the first download of its user session for the document (counter5)
//	3-26    a Fate of four bits for each standard, at 3 + 4*Standard.Slot
//	27-36   the response's status, exclusive-or 200
//	37-44   the filter's rule that made it a robot's, or 0
//	45-50   counted for the document but a repeat for its work, at 45 + Standard.Slot
//	51-52   bits 1 and 2 are the opposite for its work
type Verdict uint64

const (
	downloadBit Verdict = 1 << iota
	investigationBit
	requestBit

	fateShift   = 3
	statusShift = 27
	robotShift  = 37

	workRepeatShift = 45
	workMarksShift  = 50
)

// Download reports whether the request was for a file.
func (v Verdict) Download() bool { return v&downloadBit != 0 }

// Status returns the response's status.
func (v Verdict) Status() int { return int(v>>statusShift&0x3ff) ^ 200 }

// Robot returns the Request.Robot that the verdict was made with.
func (v Verdict) Robot() uint8 { return uint8(v >> robotShift) }

// Fate returns what a standard made of the request.
func (v Verdict) Fate(s *Standard) Fate { return Fate(v >> (fateShift + 4*s.slot) & 0xf) }

// ForWork returns the verdict as it stands for all copies of the document together.
func (v Verdict) ForWork() Verdict {
	for slot := range standards {
		v |= v >> (workRepeatShift + slot) & 1 * Verdict(Repeat) << (fateShift + 4*slot)
	}
	return (v ^ v>>workMarksShift&(investigationBit|requestBit)) & (1<<workRepeatShift - 1)
}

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
