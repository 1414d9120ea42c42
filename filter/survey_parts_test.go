package filter

import (
	"reflect"
	"slices"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

func TestASurveyOfPartsEqualsThatOfTheWhole(t *testing.T) {
	scene := simulate.NewScene(1)
	log := scene.Readers()
	requests := requestsOf(log)
	for _, part := range simulate.RobotParts() {
		log = slices.Concat(log, scene.Robot(part, requests))
	}
	for _, kind := range logKinds {
		whole := NewSurvey()
		parts := []*Survey{NewSurvey(), NewSurvey(), NewSurvey()}
		for i := range log {
			if e := kind.eventOf(&log[i]); e != nil {
				whole.Add(e, e.Link.Document)
				parts[xxh3.Hash(e.Requester.Network[:])%3].Add(e, e.Link.Document)
			}
		}
		for _, s := range append(parts, whole) {
			s.EndBatch()
		}
		for _, other := range parts[1:] {
			for part := range other.Parts() {
				if err := parts[0].Include(part); err != nil {
					t.Fatal(err)
				}
				if NewSurvey().Include(part[:len(part)-1]) == nil {
					t.Error("a part that is cut short was taken")
				}
			}
		}
		for _, at := range []*site{whole.sites["main"], parts[0].sites["main"]} {
			for document, known := range at.askers {
				known.network = event.Pseudonym{}
				at.askers[document] = known
			}
		}
		if !reflect.DeepEqual(parts[0].sites, whole.sites) {
			t.Errorf("%s: the surveys differ", kind.name)
		}
	}
}
