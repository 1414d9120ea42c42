package app

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/internal/logfile"
	"github.com/footfall-stats/footfall/internal/store"
)

// FileContent says how many of a file's lines the store holds.
type FileContent struct {
	Name         string
	Events       int64
	Repositories []string // those that hold the events
	Sealed       int64    // lines of sealed months, which cannot be looked for
	Err          error    // why the file could not be read to its end
}

// FilesContent says what ForgetFiles would take out. It uses up a pipe.
func (in *Instance) FilesContent(ctx context.Context, logFormat string, files []logfile.File) ([]FileContent, error) {
	return in.findFiles(ctx, logFormat, files, func(context.Context, event.Month, []event.Name) error { return nil })
}

// ForgetFiles takes the events that the files' lines made out of every repository, and returns
// what they were. It compares IDs, which depend on no platform and no rule.
func (in *Instance) ForgetFiles(ctx context.Context, logFormat string, files []logfile.File) (contents []FileContent, err error) {
	err = in.forget(ctx, func() error {
		contents, err = in.findFiles(ctx, logFormat, files, in.withdraw)
		return err
	})
	return contents, err
}

// A lineFinder looks for the stored events of lines, a batch at a time.
type lineFinder struct {
	store      store.Store
	options    ingest.Options
	parser     logformat.Parser
	anonymizer *anonymize.Anonymizer
	calendar   event.Calendar
	closed     event.Month
	held       map[event.Month][]string // the repositories of each open month
	found      func(context.Context, event.Month, []event.Name) error

	contents []FileContent
	batch    map[event.Month]*soughtLines
	size     int
}

// soughtLines is one month's part of a batch.
type soughtLines struct {
	ids      []soughtID
	visitors map[visitorDay]bool // those who made the lines
}

// soughtID is an ID that a line may have, with the index of its file.
type soughtID struct {
	id   event.ID
	file int32
}

func compareSought(a, b soughtID) int { return bytes.Compare(a.id[:], b.id[:]) }

func (in *Instance) findFiles(ctx context.Context, logFormat string, files []logfile.File, found func(context.Context, event.Month, []event.Name) error) ([]FileContent, error) {
	f := &lineFinder{store: in.Store, calendar: event.NewCalendar(in.Zone), found: found, batch: map[event.Month]*soughtLines{}}
	for _, file := range files {
		f.contents = append(f.contents, FileContent{Name: file.Name()})
	}
	months, err := in.Store.Months(ctx)
	if err != nil || len(months) == 0 { // An empty store must not get a key.
		return f.contents, err
	}
	if err := f.prepare(ctx, in, logFormat); err != nil {
		return nil, err
	}
	for i, file := range files {
		if err := f.read(ctx, file, i); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
	}
	return f.contents, f.flush(ctx)
}

func (f *lineFinder) prepare(ctx context.Context, in *Instance, logFormat string) (err error) {
	f.options, err = in.Reading(ctx, ingest.Options{})
	if err != nil {
		return err
	}
	f.anonymizer = anonymize.New(f.options.Anonymize)
	f.parser.Zone = in.Zone
	formats := []string{logFormat}
	for _, r := range f.options.Repositories {
		formats = append(formats, r.LogFormat)
	}
	for _, text := range append(formats, "auto") {
		if text == "" {
			continue
		}
		format, err := logformat.Compile(text)
		if err != nil {
			return fmt.Errorf("--log-format: %w", err)
		}
		f.parser.Formats = append(f.parser.Formats, format)
	}
	f.closed, err = in.SealedThrough(ctx)
	if err != nil {
		return err
	}
	spans, err := in.Store.Spans(ctx)
	f.held = map[event.Month][]string{}
	for _, span := range spans {
		// A span may reach a little beyond its month, which only costs a few more IDs.
		for month := max(f.calendar.Month(span.From), f.closed+1); month <= f.calendar.Month(span.Until); month++ {
			if !slices.Contains(f.held[month], span.Repository) {
				f.held[month] = append(f.held[month], span.Repository)
			}
		}
	}
	return err
}

func (f *lineFinder) read(ctx context.Context, file logfile.File, index int) error {
	source := os.Stdin
	if file.Path != logfile.Stdin {
		opened, err := file.Open()
		if err != nil {
			return err
		}
		defer opened.Close()
		source = opened
	}
	reader := logfile.NewReader(source)
	var chunk logfile.Chunk
	var record logformat.Record
	for ctx.Err() == nil {
		err := reader.Next(&chunk)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			// An import keeps the lines before the damage, so those are still looked for.
			f.contents[index].Err = err
			return nil
		}
		f.parser.Reset(chunk.Context())
		for _, line := range chunk.Lines() {
			f.addLine(line, &record, index)
			if f.size < forgetBatch {
				continue
			}
			if err := f.flush(ctx); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// addLine adds every ID that a line may have to the batch.
func (f *lineFinder) addLine(line []byte, r *logformat.Record, file int) {
	if len(line) > logfile.MaxLine {
		return
	}
	switch _, failed := f.parser.Parse(line, r); failed {
	case logformat.Comment, logformat.Piece:
	case logformat.None:
		month := f.calendar.Month(r.Time)
		if month <= f.closed {
			f.contents[file].Sealed++
		}
		f.addIDs(month, r.Line, file)
		if len(r.Line) != len(line) { // A format that was given may have taken the prefix for a part of the line.
			f.addIDs(month, line, file)
		}
		f.addVisitor(month, r)
	default: // It may have been read in a format that was given then, so any month may hold it.
		for month := range f.held {
			f.addIDs(month, line, file)
		}
	}
}

func (f *lineFinder) addIDs(month event.Month, line []byte, file int) {
	for _, repository := range f.held[month] {
		name, err := f.anonymizer.Name(repository, &anonymize.Request{Line: line, Time: f.calendar.Start(month.First())})
		if err != nil { // The key has moved past the month.
			return
		}
		if f.batch[month] == nil {
			f.batch[month] = &soughtLines{visitors: map[visitorDay]bool{}}
		}
		f.batch[month].ids = append(f.batch[month].ids, soughtID{name.ID, int32(file)}) //nolint:gosec // an index of a file
		f.size++
	}
}

// flush looks for the batch in each of its months, and empties it.
func (f *lineFinder) flush(ctx context.Context) error {
	for month, sought := range f.batch {
		slices.SortFunc(sought.ids, func(a, b soughtID) int { return cmp.Or(compareSought(a, b), cmp.Compare(a.file, b.file)) })
		sought.ids = slices.Compact(sought.ids)
		names, err := f.find(ctx, month, sought)
		if err == nil {
			err = f.found(ctx, month, names)
		}
		if err != nil {
			return err
		}
	}
	clear(f.batch)
	f.size = 0
	return nil
}

// find returns the events of the lines, after the assets that go with them. In that order
// a run that is cut off leaves lines by which the next one finds the rest.
func (f *lineFinder) find(ctx context.Context, month event.Month, sought *soughtLines) ([]event.Name, error) {
	var lines, assets []event.Name
	err := f.store.Scan(ctx, month, func(events []event.Event) error {
		staying := map[visitorDay]bool{}
		for i := range events {
			e := &events[i]
			switch {
			case e.Link.Kind == event.Asset:
			case f.credit(e, sought.ids):
				lines = append(lines, eventName(e))
				sought.visitors[f.visitorDay(e)] = true
			default:
				staying[f.visitorDay(e)] = true
			}
		}
		for i := range events {
			e := &events[i]
			if e.Link.Kind == event.Asset && sought.visitors[f.visitorDay(e)] && !staying[f.visitorDay(e)] {
				assets = append(assets, eventName(e))
			}
		}
		return nil
	})
	if err != nil || len(lines) == 0 { // Lines that were never imported take no assets with them.
		return nil, err
	}
	return append(assets, lines...), nil
}

// credit counts an event for each file that holds its line, and reports whether there is one.
func (f *lineFinder) credit(e *event.Event, ids []soughtID) bool {
	at, found := slices.BinarySearchFunc(ids, soughtID{id: e.ID}, compareSought)
	for ; at < len(ids) && ids[at].id == e.ID; at++ {
		content := &f.contents[ids[at].file]
		content.Events++
		if !slices.Contains(content.Repositories, e.Link.Repository) {
			content.Repositories = append(content.Repositories, e.Link.Repository)
		}
	}
	return found
}

func eventName(e *event.Event) event.Name {
	return event.Name{Repository: e.Link.Repository, ID: e.ID, Time: e.Time}
}

// A visitorDay stands for the lines that may share an asset's event. That event has no line of its
// own, so it goes when a forgotten line is of its visitor and day, and no event that stays is.
type visitorDay struct {
	address event.Pseudonym
	agent   uint64
	day     event.Day
}

func (f *lineFinder) visitorDay(e *event.Event) visitorDay {
	return visitorDay{e.Requester.Address, xxh3.HashString(e.Requester.Agent), f.calendar.Day(e.Time)}
}

// addVisitor notes who made a line, which finds the visitors who asked for nothing but assets.
func (f *lineFinder) addVisitor(month event.Month, r *logformat.Record) {
	if f.batch[month] == nil {
		return
	}
	for _, repository := range f.held[month] {
		var proxies logformat.Proxies
		for _, set := range f.options.Repositories {
			if set.Name == repository {
				proxies = set.TrustedProxies
			}
		}
		request := anonymize.Request{Time: r.Time, Link: &event.Link{Repository: repository, Kind: event.Asset}, Agent: r.Agent, NoAgent: r.NoAgent}
		request.Address, request.Opaque = r.Client(proxies)
		if e, err := f.anonymizer.Event(&request); err == nil {
			f.batch[month].visitors[f.visitorDay(&e)] = true
		}
	}
}
