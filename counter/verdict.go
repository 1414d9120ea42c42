package counter

import "github.com/footfall-stats/footfall/event"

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
	NotDocument    Fate = 5  // the answer was not the document, but a bot wall's challenge or the way to a login
	SameView       Fate = 6  // a request that a landing page made, whose own request stands for the view
	NotJudged      Fate = 7  // the verdict is older than the standard, as in a month that was sealed before it
	Robot          Fate = 8  // by the rule in Verdict.Robot
	LogEcRobotsTxt Fate = 9  // logec: the address fetched /robots.txt
	LogEcAddress   Fate = 10 // logec: the address requested over 10,000 documents
	LogEcNetwork   Fate = 11 // logec: the network requested over 10% of the stock
	OtherSource    Fate = 16 // another kind of source counts on that day; see OtherSourceVerdict
)

// isRobot reports whether the request was left out as a robot's.
func (f Fate) isRobot() bool { return f >= Robot && f != OtherSource }

// Verdict is all that was decided about one request, by every standard. Stores
// keep it as a number, and Standard.Patterns lets them sum it. The bits never change:
//
//	0       a download, else a view
//	1       the first of its user session for the document (counter5)
//	2       the first download of its user session for the document (counter5)
//	3-26    a Fate of four bits for each of the slots 0 to 5
//	27-36   the response's status, exclusive-or 200
//	37-44   the filter's rule that made it a robot's, or 0
//	45-50   counted for the document but a repeat for its work, for the slots 0 to 5
//	51-52   bits 1 and 2 are the opposite for its work
//	53-57   slot 6: its Fate exclusive-or NotJudged, and its bit for the work
//	58-62   slot 7, in the same way
type Verdict uint64

const (
	downloadBit      Verdict = 1 << 0
	investigationBit Verdict = 1 << 1
	requestBit       Verdict = 1 << 2
	uniqueBits               = investigationBit | requestBit

	fateMask = 1<<4 - 1

	statusShift = 27
	statusMask  = 1<<10 - 1
	usualStatus = 200 // is stored as zero, which keeps most verdicts short

	robotShift = 37

	// workUniqueShift leads from uniqueBits to the bits that reverse them for the work.
	workUniqueShift = 50
)

// slot is the part of a verdict that belongs to one standard.
type slot struct {
	fateShift     uint8
	workRepeatBit Verdict
	// zero is the fate that four zero bits stand for.
	zero Fate
}

// slots is indexed by Standard.Slot. Verdicts that were stored before a later
// slot had a standard hold zeros there, and a sealed month keeps them for ever.
// So in the later slots zeros mean NotJudged.
var slots = [...]slot{
	{3, 1 << 45, Counted},
	{7, 1 << 46, Counted},
	{11, 1 << 47, Counted},
	{15, 1 << 48, Counted},
	{19, 1 << 49, Counted},
	{23, 1 << 50, Counted},
	{53, 1 << 57, NotJudged},
	{58, 1 << 62, NotJudged},
}

func (s slot) fateBits() Verdict     { return fateMask << s.fateShift }
func (s slot) encode(f Fate) Verdict { return Verdict(f^s.zero) << s.fateShift }

func (s slot) decode(v Verdict) Fate {
	stored := Fate(v>>s.fateShift) & fateMask
	return stored ^ s.zero
}

// robotBit is set in every stored fate from Robot on, and in no other.
func (s slot) robotBit() Verdict { return Verdict(Robot) << s.fateShift }

// newVerdict returns a verdict that holds no fates yet.
func newVerdict(download bool, status uint16, robot uint8) Verdict {
	storedStatus := (status & statusMask) ^ usualStatus
	v := Verdict(storedStatus)<<statusShift | Verdict(robot)<<robotShift
	if download {
		v |= downloadBit
	}
	return v
}

// OtherSourceVerdict is the verdict on a view or download from a kind of source that does not
// count on its day. A slot has no number left that is not a robot's. So every slot holds
// NotJudged, which adds to no figure, and which the first slot holds in no other verdict.
func OtherSourceVerdict(e *event.Event) Verdict {
	v := newVerdict(e.Link.Kind == event.Download, e.Status, 0)
	for _, s := range slots {
		v = v.withFate(s, NotJudged)
	}
	return v
}

func (v Verdict) withFate(s slot, f Fate) Verdict { return v&^s.fateBits() | s.encode(f) }

// withWorkUniques notes where the unique bits of the work differ from the document's.
func (v Verdict) withWorkUniques(ofWork Verdict) Verdict {
	differing := (v ^ ofWork) & uniqueBits
	return v | differing<<workUniqueShift
}

// Download reports whether the request was for a file.
func (v Verdict) Download() bool { return v&downloadBit != 0 }

// Status returns the response's status.
func (v Verdict) Status() int {
	stored := int(v>>statusShift) & statusMask
	return stored ^ usualStatus
}

// Robot returns the Request.Robot that the verdict was made with.
func (v Verdict) Robot() uint8 { return uint8(v >> robotShift) }

// Fate returns what a standard made of the request.
func (v Verdict) Fate(s *Standard) Fate {
	fate := slots[s.slot].decode(v)
	if fate == NotJudged && slots[0].decode(v) == NotJudged {
		return OtherSource
	}
	return fate
}

// ForWork returns the verdict as it stands for all copies of the document together.
func (v Verdict) ForWork() Verdict {
	for i := range slots {
		if s := &slots[i]; v&s.workRepeatBit != 0 {
			v = v.withFate(*s, Repeat) &^ s.workRepeatBit
		}
	}
	differing := (v >> workUniqueShift) & uniqueBits
	v ^= differing
	return v &^ (uniqueBits << workUniqueShift)
}
