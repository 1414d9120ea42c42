package storetest

import (
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func init() { tests["the migration redacts events and sums"] = migrationRedacts }

func migrationRedacts(s suite) {
	old, cleaned := traffic(31, 300), traffic(31, 300)
	for i := range old {
		was, now := &old[i], &cleaned[i]
		was.Requester.Agent, now.Requester.Agent = "Zotero (jdoe@uni.example)", "Zotero (someone@uni.example)"
		if was.Link.Kind == event.Asset {
			continue
		}
		was.Referrer = []string{"http://wiki.corp", "", "https://own.example/forgot/abc"}[i%3]
		now.Referrer = []string{"", "", "https://own.example/-"}[i%3]
		if was.Link.File != "" && i%2 == 0 {
			was.Link.File += ";sid=abc"
			was.Link.Path, now.Link.Path = "/file;sid=abc", "/file"
		}
	}
	s.add(old...)
	s.count(true, asLogged)
	s.seal(december)
	open := slices.DeleteFunc(slices.Clone(cleaned), func(e event.Event) bool {
		days := calendar()
		return days.Month(e.Time) == december
	})
	// The second round stands for a run that was cut off before it noted its progress.
	for range 2 {
		s.check(s.store.SetNotes(s.Context(), map[string][]byte{store.CleaningNote: []byte("0")}))
		s.store = s.open()
	}
	s.sameEvents(s.scan(), open)
	s.sameSums(cleaned, asLogged)
	if added := s.add(open...); added.Duplicate != len(open) || added.Revised != 0 {
		s.Errorf("reading %d lines again gave %+v", len(open), added)
	}
	s.pass(s.months()[1], true, asLogged)
	s.sameSums(cleaned, asLogged)
}
