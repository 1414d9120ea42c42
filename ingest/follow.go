package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/ingest/internal/tail"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// PlatformNotes with a repository's name holds the platform that its logs were
// last read by. A later log may be too short to tell.
const PlatformNotes = "platform/"

const (
	// The pause between scans grows with their cost, so that thousands of idle
	// files take no more than 1/idleShare of a core.
	shortestPause = time.Second
	longestPause  = 20 * time.Second
	idleShare     = 300

	// maxScans bounds how often Once looks again at files in mid-rotation.
	maxScans = 8
)

// Following says what Follow reads.
type Following struct {
	// Patterns are files, directories and globs. Pipes and "-" are read to their
	// end at the start.
	Patterns  []string
	Positions Notes
	// Once reads what is there and returns.
	Once    bool
	Monitor Monitor
	// CaughtUp, if set, is called once what was there at the start is safe. It
	// must not keep the report.
	CaughtUp func(*Report)
	// Messages takes the first unreadable lines and each warning. It defaults to
	// standard error. With Once they are left in the report instead.
	Messages io.Writer
}

// Follow reads logs into sink as they grow, until ctx ends, which is no error
// unless Once is set. A sink that fails is tried again, with Once for 20 s. Files
// that cannot be read show in the monitor and in Report.Err, and with Once the
// caller must check that. The Report is never nil.
func Follow(ctx context.Context, o Options, f Following, sink Sink) (*Report, error) {
	w := newFollower(o, f)
	defer w.tracker.Close()
	err := w.start(ctx, sink)
	if err == nil {
		err = w.catchUp(ctx)
	}
	for err == nil && !f.Once {
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case <-time.After(w.pause):
			err = w.round(ctx, false)
		}
	}
	if !f.Once && ctx.Err() != nil {
		err = nil
	}
	return w.report, err
}

type follower struct {
	Following
	options  Options
	tracker  *tail.Tracker
	conveyor *conveyor
	account  *account
	report   *Report
	streams  []input
	reading  string // the digest of how lines are read
	pause    time.Duration
}

func newFollower(o Options, f Following) *follower {
	if o.Now == nil {
		o.Now = time.Now
	}
	if f.Messages == nil {
		f.Messages = os.Stderr
	}
	var files, streams []string
	for _, pattern := range f.Patterns {
		if info, err := os.Stat(pattern); pattern == logfile.Stdin || err == nil && !info.IsDir() && !info.Mode().IsRegular() {
			streams = append(streams, pattern)
		} else {
			files = append(files, pattern)
		}
	}
	return &follower{
		Following: f, options: o, report: newReport(), streams: newSources(o, streams),
		tracker: tail.New(files, f.Positions, o.Anonymize.Key, o.Repository, time.Now),
	}
}

func (w *follower) start(ctx context.Context, sink Sink) error {
	remembered := map[string]string{}
	err := w.Monitor.RetryPositions(ctx, func(ctx context.Context) error {
		notes, err := w.Positions.Notes(ctx, PlatformNotes)
		if err != nil {
			return err
		}
		for name, platform := range notes {
			remembered[strings.TrimPrefix(name, PlatformNotes)] = string(platform)
		}
		return w.tracker.Load(ctx)
	})
	if err != nil {
		return err
	}
	maps.Copy(remembered, w.options.Remembered)
	w.options.Remembered = remembered
	w.conveyor, err = newConveyor(w.options, nil)
	if err != nil {
		return err
	}
	w.account = newAccount(w.Following, w.conveyor.repositories, sink)
	w.conveyor.sink = w.account
	w.conveyor.parsed = w.account.parsed
	w.conveyor.commit = w.save
	w.reading = w.conveyor.digest()
	return nil
}

func (w *follower) save(ctx context.Context) error {
	return w.Monitor.RetryPositions(ctx, w.tracker.Save)
}

func (w *follower) catchUp(ctx context.Context) error {
	for scans := 0; scans == 0 || scans < maxScans && w.tracker.Unsure(); scans++ {
		if err := w.round(ctx, true); err != nil {
			return err
		}
	}
	if w.CaughtUp != nil {
		w.CaughtUp(w.report)
	}
	return nil
}

// round reads all that is new. With all set, it takes the files as finished.
func (w *follower) round(ctx context.Context, all bool) error {
	began := time.Now()
	parts := w.scan(all)
	w.pause = shortestPause
	if len(parts) == 0 && !all {
		w.pause = min(max(idleShare*time.Since(began), shortestPause), longestPause)
	}
	// Where the following begins must be known even if the sink never answers.
	if err := w.save(ctx); err != nil {
		return err
	}
	if len(parts)+len(w.streams) > 0 || w.conveyor.lines == nil {
		if err := w.read(ctx, parts, all); err != nil {
			return err
		}
	}
	w.account.problems(w.report, w.tracker.Problems(), all)
	return nil
}

func (w *follower) scan(all bool) []*tail.Part {
	round := w.tracker.Scan(w.reading, all)
	for _, path := range round.Lost {
		text := path + " was rotated, and its earlier content is in no file beside it, so its last lines may be missing. If they are elsewhere, import that file"
		w.Monitor.Lost(path, text)
		if w.Once {
			w.report.Warnings = append(w.report.Warnings, text+".")
		}
	}
	return round.Parts
}

func (w *follower) read(ctx context.Context, parts []*tail.Part, all bool) error {
	before := maps.Clone(w.report.Platforms)
	inputs, unread := w.inputs(parts)
	found, err := w.conveyor.detect(ctx, inputs, w.report)
	if err != nil {
		return err
	}
	if !maps.Equal(before, w.report.Platforms) {
		if err := w.remember(ctx, len(inputs) > 0); err != nil {
			return err
		}
	}
	if found { // all that was read without the platform is read again
		w.reading = w.conveyor.digest()
		inputs, unread = w.inputs(w.scan(all))
	}
	w.streams = nil
	for _, u := range unread {
		w.account.lag(u.unread)
	}
	w.report.Errors = w.report.Errors[:0]
	if err := w.conveyor.run(ctx, inputs, w.report); err != nil {
		return err
	}
	causes := map[string]error{}
	for _, e := range w.report.Errors {
		causes[e.File] = errors.New(e.Cause)
	}
	for _, u := range unread {
		u.cursor.Finish(causes[u.Name()])
		delete(causes, u.Name())
	}
	maps.Copy(w.account.streamProblems, causes)
	w.account.messages(w.report, w.conveyor)
	return nil
}

// remember notes the platforms that were detected, and once there are lines, the others too.
func (w *follower) remember(ctx context.Context, lines bool) error {
	notes := map[string][]byte{}
	for repository, platform := range w.report.Platforms {
		if lines && w.options.Remembered[repository] != platform {
			notes[PlatformNotes+repository] = []byte(platform)
		}
	}
	if len(notes) == 0 {
		return nil
	}
	return w.Monitor.RetryPositions(ctx, func(ctx context.Context) error { return w.Positions.SetNotes(ctx, notes) })
}

func (w *follower) inputs(parts []*tail.Part) (all []input, unread []*unreadPart) {
	for _, p := range parts {
		u := &unreadPart{part: p, cursor: p.Cursor(w.conveyor.judge), account: w.account, unread: p.Unread()}
		all = append(all, u)
		unread = append(unread, u)
	}
	return slices.Concat(all, w.streams), unread
}

// digest changes with every setting that decides which event a line becomes.
func (c *conveyor) digest() string {
	a := c.options.Anonymize
	text := fmt.Appendf(nil, "%v %q %v %v\n", a.Zone, c.options.GeoIP, a.StampClasses, a.Classes)
	for _, r := range c.repositories {
		set := c.options.repository(r.Name)
		text = fmt.Appendf(text, "%q %q %q %q %v %v %v\n", r.Name, r.Platform, r.Site, r.BaseURL, set.TrustedProxies == nil, set.TrustedProxies, set.Pixel)
		text = fmt.Appendf(text, "%q %q %q\n", c.options.LogFormat, set.LogFormat, set.SessionCookie)
		for _, rule := range r.Rules {
			text = fmt.Appendf(text, "%q %q\n", rule.Kind, rule.Match)
		}
	}
	return a.Key.Tag(text)[:16]
}

// judge is a track.Judge.
func (c *conveyor) judge(first, last []byte) (event, cut bool) {
	l := newLines(c.options, c.repositories)
	hasAgent := !l.parse(logfile.Clean(first)).Unreadable && l.format != nil && !l.record.NoAgent
	_, outcome := l.Event(last)
	return outcome.Reason == "", hasAgent && l.record.NoAgent
}

// An unreadPart is the input that a followed file makes.
type unreadPart struct {
	part    *tail.Part
	cursor  *tail.Cursor
	account *account
	unread  int64
}

func (u *unreadPart) Name() string                { return u.part.Name }
func (u *unreadPart) next(c *logfile.Chunk) error { return u.cursor.Next(c) }
func (u *unreadPart) resumed() bool               { return u.part.Resumed() }
func (u *unreadPart) close()                      { u.cursor.Close() }

func (u *unreadPart) mark() func() {
	at, unread := u.cursor.Position()
	return func() {
		u.part.Reach(at)
		u.account.lag(unread - u.unread)
		u.unread = unread
	}
}

func (u *unreadPart) preview(*int) (next func(*logfile.Chunk) error, done func()) {
	cursor := u.part.Cursor(func(_, _ []byte) (event, cut bool) { return false, false })
	return cursor.Next, cursor.Close
}
