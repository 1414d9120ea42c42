package ingest

import (
	"github.com/footfall-stats/footfall/ingest/internal/tail"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// checkLastLine is a tail.LastLineCheck.
func (c *importer) checkLastLine(first, last []byte) (event, cut bool) {
	l := newLines(c.options, c.repositories)
	hasAgent := !l.parse(logfile.Clean(first)).Unreadable && l.format != nil && !l.record.NoAgent
	_, outcome := l.Event(last)
	if l.record.Usage != nil && len(l.record.Target) == 0 {
		return false, false // A table's row has an id, so it is read again once it is whole.
	}
	return outcome.Reason == "", hasAgent && l.record.NoAgent
}

// A followedFile is an input: the unread part of a file that is followed.
type followedFile struct {
	part     *tail.Part
	cursor   *tail.Cursor
	reporter *reporter
	unread   int64
}

func (u *followedFile) Name() string                { return u.part.Name }
func (u *followedFile) next(c *logfile.Chunk) error { return u.cursor.Next(c) }
func (u *followedFile) resumed() bool               { return u.part.Resumed() }
func (u *followedFile) close()                      { u.cursor.Close() }

func (u *followedFile) other() otherLog { return otherLog{u.part.OtherKind, u.part.Found} }

func (u *followedFile) checkpoint() func() {
	at, unread := u.cursor.Position()
	return func() {
		u.part.Reach(at)
		u.reporter.addLag(unread - u.unread)
		u.unread = unread
	}
}

func (u *followedFile) preview(*int) (next func(*logfile.Chunk) error, done func()) {
	cursor := u.part.Cursor(func(_, _ []byte) (event, cut bool) { return false, false })
	return cursor.Next, cursor.Close
}
