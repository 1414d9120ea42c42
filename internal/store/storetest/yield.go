package storetest

import "github.com/footfall-stats/footfall/event"

func init() { tests["a replay without its URL yields"] = replayYields }

func replayYields(s suite) {
	pair := func(n int) (whole, replay event.Event) {
		whole = event.Event{
			ID: hash("message %d", n), Time: 1767225600, Status: 200, Source: event.FromTracker, Requester: &event.Requester{},
			Link: &event.Link{Repository: "main", Kind: event.Download, Document: "7", File: "1/a.pdf", Path: "/7/1/a.pdf"},
		}
		replay = whole
		replay.Link = &event.Link{Repository: "main", Kind: event.Download, Document: "7"}
		return whole, replay
	}
	s.add(pair(1))
	whole, replay := pair(2)
	s.add(replay, whole, replay)
	whole, replay = pair(3)
	s.add(replay)
	s.add(whole)
	if added := s.add(replay); added != (event.Added{Duplicate: 1}) {
		s.Errorf("a replay is accounted for as %+v", added)
	}
	stored := s.scan()
	for _, e := range stored {
		if e.Link.File == "" || len(stored) != 3 {
			s.Errorf("one of %d events has the file %q", len(stored), e.Link.File)
		}
	}
	if len(stored) == 0 {
		s.Error("nothing is stored")
	}
}
