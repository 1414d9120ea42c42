package event

// Name is enough to find a stored event.
type Name struct {
	Repository string
	ID         ID
	Time       int64
	// Network may be left out. It only lets a message take the way that the event took.
	Network Pseudonym
}

// Span is a stretch of time in which a repository may have stored events.
type Span struct {
	Repository  string // empty for any repository
	From, Until int64  // Unix seconds, both included
}
