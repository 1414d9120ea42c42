package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/ingest/internal/tail"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// PlatformNotes starts the name of a note, which a repository's name ends. The note holds the
// platform by which its logs were last read. A later log may be too short to show it.
const PlatformNotes = "platform/"

const (
	// The pause between scans grows with their cost, so that thousands of idle
	// files take no more than 1/idleShare of a core.
	shortestPause = time.Second
	longestPause  = 20 * time.Second
	idleShare     = 300

	// maxScans bounds how often Once looks again at files in mid-rotation.
	maxScans = 8

	// readingVersion is raised when a change of the code makes other events of the same
	// lines, so that followed files are read again. A changed profile does that by itself.
	readingVersion = 2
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
			err = w.readNew(ctx, false)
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
	importer *importer
	reporter *reporter
	report   *Report
	streams  []input
	digest   string // Positions hold only for the settings that have this digest.
	kinds    string // of the databases that were in use when the digest was made
	pause    time.Duration
}

func newFollower(o Options, f Following) *follower {
	if f.Messages == nil {
		f.Messages = os.Stderr
	}
	var files, streams []string
	for _, pattern := range f.Patterns {
		if isStream(pattern) {
			streams = append(streams, pattern)
		} else {
			files = append(files, pattern)
		}
	}
	return &follower{
		Following: f, options: o, report: newReport(), streams: newWholeFiles(o, streams),
		tracker: tail.New(files, f.Positions, o.Anonymize.Key, o.firstName(o.Repository), time.Now),
	}
}

// isStream reports whether a path names standard input, a pipe or a device.
func isStream(path string) bool {
	if path == logfile.Stdin {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// start loads the platforms and positions of earlier runs.
func (w *follower) start(ctx context.Context, sink Sink) error {
	err := w.Monitor.RetryPositions(ctx, func(ctx context.Context) error {
		if err := w.options.Recall(ctx, w.Positions); err != nil {
			return err
		}
		return w.tracker.Load(ctx)
	})
	if err != nil {
		return err
	}
	w.importer, err = newImporter(w.options, nil)
	if err != nil {
		return err
	}
	w.reporter = newReporter(w.Following, w.importer.repositories, sink)
	w.importer.sink = w.reporter
	w.importer.parsed = w.reporter.parsed
	w.importer.commit = w.save
	return w.renewDigest(ctx)
}

// renewDigest makes the next scan read again the files that were read in another way.
func (w *follower) renewDigest(ctx context.Context) error {
	w.kinds = w.options.databaseKinds()
	w.digest = w.importer.digest()
	return w.findHeld(ctx)
}

// findHeld asks the sink what it holds, before files are read under new settings.
func (w *follower) findHeld(ctx context.Context) (err error) {
	w.importer.options.Held, err = w.reporter.Spans(ctx)
	for _, l := range w.importer.lines {
		l.held, l.others = w.importer.options.heldSpans(w.importer.repositories)
	}
	return err
}

func (w *follower) save(ctx context.Context) error {
	return w.Monitor.RetryPositions(ctx, w.tracker.Save)
}

func (w *follower) catchUp(ctx context.Context) error {
	for scans := 0; scans == 0 || scans < maxScans && w.tracker.NeedsRescan(); scans++ {
		if err := w.readNew(ctx, true); err != nil {
			return err
		}
	}
	if w.CaughtUp != nil {
		w.CaughtUp(w.report)
	}
	return nil
}

// readNew reads all that is new. With final set, it takes the files as finished.
func (w *follower) readNew(ctx context.Context, final bool) error {
	if w.kinds != w.options.databaseKinds() {
		if err := w.renewDigest(ctx); err != nil {
			return err
		}
	}
	began := time.Now()
	parts := w.scan(final)
	w.pause = shortestPause
	if len(parts) == 0 && !final {
		w.pause = min(max(idleShare*time.Since(began), shortestPause), longestPause)
	}
	// The starting positions are saved first, so that a restart finds them even if
	// the sink never answers.
	if err := w.save(ctx); err != nil {
		return err
	}
	if len(parts)+len(w.streams) > 0 || w.importer.lines == nil {
		if err := w.read(ctx, parts, final); err != nil {
			return err
		}
	}
	w.reporter.showProblems(w.report, w.tracker.Problems(), final)
	return nil
}

func (w *follower) scan(final bool) []*tail.Part {
	changes := w.tracker.Scan(w.digest, final)
	for _, path := range changes.Lost {
		text := path + " was rotated, and its earlier content is in no file beside it, so its last lines may be missing. If they are elsewhere, import that file"
		w.Monitor.Lost(path, text)
		if w.Once {
			w.report.addWarning(newWarning("lost", path, text+"."))
		}
	}
	return changes.Parts
}

func (w *follower) read(ctx context.Context, parts []*tail.Part, final bool) error {
	before := maps.Clone(w.report.Platforms)
	inputs, unread := w.inputs(parts)
	found, err := w.importer.detect(ctx, inputs, w.report)
	if err != nil {
		return err
	}
	if !maps.Equal(before, w.report.Platforms) {
		if err := w.remember(ctx, len(inputs) > 0); err != nil {
			return err
		}
	}
	if found && w.report.Lines > 0 {
		if err := w.findHeld(ctx); err != nil {
			return err
		}
	}
	if found {
		// A new digest voids the positions, so what was read without the platform is read again.
		w.digest = w.importer.digest()
		inputs, unread = w.inputs(w.scan(final))
	}
	w.streams = nil
	for _, u := range unread {
		w.reporter.addLag(u.unread)
	}
	w.report.Errors = w.report.Errors[:0]
	if err := w.importer.run(ctx, inputs, w.report); err != nil {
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
	maps.Copy(w.reporter.streamProblems, causes)
	w.reporter.showMessages(w.report, w.importer)
	return nil
}

// remember saves the platforms that differ from the remembered ones. Before there are
// lines it saves nothing, because "generic" would then be no finding.
func (w *follower) remember(ctx context.Context, lines bool) error {
	changed := map[string]string{}
	for repository, platform := range w.report.Platforms {
		if lines && w.options.Remembered[repository] != platform {
			changed[repository] = platform
		}
	}
	if len(changed) == 0 {
		return nil
	}
	return w.Monitor.RetryPositions(ctx, func(ctx context.Context) error { return w.options.Remember(ctx, w.Positions, changed) })
}

func (w *follower) inputs(parts []*tail.Part) (all []input, unread []*followedFile) {
	for _, p := range parts {
		u := &followedFile{part: p, cursor: p.Cursor(w.importer.checkLastLine), reporter: w.reporter, unread: p.Unread()}
		all = append(all, u)
		unread = append(unread, u)
	}
	return slices.Concat(all, w.streams), unread
}

// digest changes with the profiles, and with every setting that decides which event a line becomes.
func (c *importer) digest() string {
	a := c.options.Anonymize
	text := fmt.Appendf(nil, "%v %q %v %v\n", a.Zone, c.options.GeoIP, a.StampClasses, a.Classes)
	text = fmt.Appendf(text, "%d %s\n", readingVersion, platform.Revision())
	text = append(text, c.options.databaseKinds()...)
	for _, r := range c.repositories {
		set := c.options.repository(r.Name)
		text = fmt.Appendf(text, "%q %q %q %q %v %v %v\n", c.options.firstName(r.Name), r.Platform, c.options.firstName(r.Site), r.BaseURL, set.TrustedProxies == nil, set.TrustedProxies, set.Pixel)
		text = fmt.Appendf(text, "%q %q %q\n", c.options.LogFormat, set.LogFormat, set.SessionCookie)
		text = fmt.Appendf(text, "%q %v\n", r.Hosts, r.AllHosts)
		for _, rule := range r.Rules {
			text = fmt.Appendf(text, "%q %q\n", rule.Kind, rule.Match)
			if rule != (platform.Rule{Kind: rule.Kind, Match: rule.Match}) {
				text = fmt.Appendf(text, "%q %v %d %q %q\n", rule.Method, rule.Referrer, rule.Redirect, rule.Document, rule.File)
			}
		}
	}
	return a.Key.Tag(text)[:16]
}
