package counter

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// addStandard defines a further standard for the length of a test.
func addStandard(t *testing.T) *Standard {
	t.Helper()
	s := &Standard{
		name:         "minute",
		slot:         len(standards),
		statuses:     []uint16{200},
		user:         byAddress,
		repeats:      firstWithin(time.Minute),
		copies:       firstAcross(time.Minute),
		robotColumns: true,
	}
	before := standards
	standards = append(Standards(), s)
	t.Cleanup(func() { standards = before })
	return s
}

// judgedDownloads returns the verdicts on one reader's downloads of two copies of a work.
func judgedDownloads() (verdicts []Verdict) {
	reader := &event.Requester{Address: event.Pseudonym{1}}
	download := func(second int64, document string, status uint16, robot uint8) Request {
		e := &event.Event{Time: 1767225600 + second, Status: status, Requester: reader, Link: &event.Link{Kind: event.Download}}
		return Request{Event: e, Document: document, Robot: robot}
	}
	requests := []Request{
		download(0, "a", 200, 0),
		download(40, "a", 200, 0),
		download(50, "b", 200, 0),
		download(200, "a", 404, 0),
		download(300, "a", 200, 2),
	}
	judge := NewJudge(event.NewCalendar(time.UTC))
	judge.Network(requests, Repository{})
	judge.Work(requests)
	for _, r := range requests {
		verdicts = append(verdicts, r.Verdict)
	}
	return verdicts
}

func fieldsOf(f Figures) []int64 {
	return []int64{f.Views, f.Downloads, f.UniqueInvestigations, f.UniqueRequests, f.RobotViews, f.RobotDownloads}
}

func TestASeventhStandardDoesNotMisreadSealedMonths(t *testing.T) {
	released := Standards()
	sealed := judgedDownloads()
	seventh := addStandard(t)
	fresh := judgedDownloads()

	forDocument := []Fate{Counted, Repeat, Counted, WrongStatus, Robot}
	forWork := []Fate{Counted, Repeat, Repeat, WrongStatus, Robot}
	var ofSealed, ofFresh Figures
	for i, old := range sealed {
		if old.Fate(seventh) != NotJudged || old.ForWork().Fate(seventh) != NotJudged {
			t.Errorf("sealed download %d has the fate %d", i, old.Fate(seventh))
		}
		v := fresh[i]
		if v.Fate(seventh) != forDocument[i] || v.ForWork().Fate(seventh) != forWork[i] {
			t.Errorf("download %d has the fate %d, and %d for its work", i, v.Fate(seventh), v.ForWork().Fate(seventh))
		}
		own := slots[seventh.slot].fateBits() | slots[seventh.slot].workRepeatBit
		if v&^own != old {
			t.Errorf("download %d: the bits of the %d other standards changed from %#x to %#x", i, len(released), old, v&^own)
		}
		seventh.Tally(&ofSealed, old, 1)
		seventh.Tally(&ofFresh, v, 1)
	}
	if ofSealed != (Figures{}) {
		t.Errorf("the sealed month has the figures %+v", ofSealed)
	}
	if want := (Figures{Downloads: 2, RobotDownloads: 1}); ofFresh != want {
		t.Errorf("got %+v, want %+v", ofFresh, want)
	}
}

func TestPatternsPickWhatTallyAdds(t *testing.T) {
	for len(standards) < len(slots) {
		addStandard(t)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		v := Verdict(random.Uint64())
		for _, s := range standards {
			var f Figures
			s.Tally(&f, v, 1)
			picked := make([]int64, len(s.Patterns()))
			for i, p := range s.Patterns() {
				if v&p.Mask == p.Bits {
					picked[i] = 1
				}
			}
			if !slices.Equal(picked, fieldsOf(f)) {
				t.Fatalf("slot %d, verdict %#x: the patterns give %v, Tally %+v", s.slot, v, picked, f)
			}
		}
	}
}

func TestNoBitOfAVerdictHasTwoMeanings(t *testing.T) {
	parts := []Verdict{downloadBit, uniqueBits, uniqueBits << workUniqueShift, statusMask << statusShift, 0xff << robotShift}
	for _, s := range slots {
		parts = append(parts, s.fateBits(), s.workRepeatBit)
	}
	var used Verdict
	for _, part := range parts {
		if used&part != 0 {
			t.Errorf("the bits %#x are used twice", used&part)
		}
		used |= part
	}
	for i, s := range standards {
		if s.slot != i || i >= len(slots) || s.uniques && i > 0 {
			t.Errorf("%s has no bits of its own", s.name)
		}
	}
}
