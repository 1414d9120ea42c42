package storetest

func init() {
	tests["purged events stay away, and another process may add them again"] = purging
}

func purging(s suite) {
	events := traffic(36, 200)
	other := s.open()
	_, err := other.Add(s.Context(), events)
	s.check(err)
	s.count(true, asLogged)
	s.withdraw(events[2:]...)
	s.count(true, asLogged)
	release, err := s.store.LockCounting(s.Context())
	s.check(err)
	for _, m := range s.months() {
		s.check(s.store.Purge(s.Context(), m.Month))
	}
	release()
	s.sameEvents(s.scan(), events[:2])
	s.sameSums(events[:2], asLogged)

	_, err = other.Add(s.Context(), events)
	s.check(err)
	s.store = s.open() // It has none of the texts in memory.
	s.count(true, asLogged)
	s.sameEvents(s.scan(), events)
	s.sameSums(events, asLogged)
}
