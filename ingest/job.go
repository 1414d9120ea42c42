package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
	"github.com/footfall-stats/footfall/internal/text"
)

// How many unreadable lines are named, of one file and of all.
const (
	maxNamedOfFile = 5
	maxNamed       = 1000
)

// A job is one chunk on its way from the reader over a parser to the report.
type job struct {
	file       string
	chunk      logfile.Chunk
	end        error // if set, the job has no lines but ends its file: io.EOF, or what went wrong
	done       chan struct{}
	resumed    bool
	other      otherLog
	checkpoint func() // if set, it is called once the events are stored

	events    []event.Event
	withdrawn []event.Name // what the lines may have made under other settings
	suspects  suspects
	repeated  int // assets that are among the events already
	bytes     int
	counts    lineCounts
}

// recentAssets remembers the last few assets. All assets of one visitor and day are
// one event, so most of them need not be sent to the store at all.
type recentAssets [256]event.ID

// add remembers an event, and reports whether it was remembered already.
func (r *recentAssets) add(id event.ID) bool {
	seen := r[id[0]] == id
	r[id[0]] = id
	return seen
}

// lineCounts accounts for a run of lines of one file.
type lineCounts struct {
	lines    int64
	last     int64             // the number of the last line
	outcomes map[Outcome]int64 // of the lines that are no events
	named    []namedLine
	format   string // of the first readable line
	resumed  bool   // The file has earlier lines, so these alone cannot show that it is no log.
	other    otherLog
	answer   logfile.Answer
}

type namedLine struct {
	number int64
	reason string
}

func (j *job) parse(lines *Lines) {
	j.events = j.events[:0]
	j.withdrawn = j.withdrawn[:0]
	j.suspects = suspects{}
	j.repeated = 0
	j.bytes = 0
	j.counts = lineCounts{outcomes: map[Outcome]int64{}}
	if j.end != nil {
		return
	}
	j.counts.answer = j.chunk.Answer
	var recent recentAssets
	lines.parser.Reset(j.chunk.Context())
	for number, line := range j.chunk.Lines() {
		e, outcome := lines.eventOfCleanLine(line)
		if outcome.Unreadable && number < j.chunk.HeaderLine {
			outcome = Outcome{Reason: reasonComment}
		}
		if outcome.Unreadable && j.other.isSkipped() && !logfile.MayBeRequest(line) {
			j.counts.note(number, Outcome{Reason: reasonOtherLog})
			continue
		}
		j.counts.note(number, outcome)
		j.withdrawn = lines.AppendWithdrawn(j.withdrawn, &e, outcome)
		if j.counts.format == "" && lines.format != nil {
			j.counts.format = lines.formatName()
		}
		if outcome.Reason != "" {
			continue
		}
		lines.suspect(&j.suspects, &e)
		repeated := false
		if e.Link.Kind == event.Asset {
			repeated = recent.add(e.ID)
		}
		if repeated {
			j.repeated++
		} else {
			j.events = append(j.events, e)
			j.bytes += len(e.Requester.Agent) + len(e.Referrer) + len(e.Link.Path) + len(e.Link.Document) + len(e.Link.File)
		}
	}
	if j.chunk.CutLine > 0 {
		j.counts.note(j.chunk.CutLine, Outcome{Reason: reasonCut, Unreadable: true})
	}
}

func (t *lineCounts) note(number int64, outcome Outcome) {
	t.lines++
	t.last = number
	if outcome.Reason == "" {
		return
	}
	t.outcomes[outcome]++
	if outcome.Unreadable && len(t.named) < maxNamedOfFile {
		t.named = append(t.named, namedLine{number, outcome.Reason})
	}
}

func (t *lineCounts) add(next lineCounts) {
	if t.outcomes == nil {
		t.outcomes = map[Outcome]int64{}
	}
	t.lines += next.lines
	t.format = cmp.Or(t.format, next.format)
	t.answer = cmp.Or(next.answer, t.answer)
	t.last = max(t.last, next.last)
	for outcome, n := range next.outcomes {
		t.outcomes[outcome] += n
	}
	t.named = append(t.named, next.named[:min(len(next.named), maxNamedOfFile-len(t.named))]...)
}

// addFile accounts for a file. End is io.EOF if all of it was read, nil if the
// import stopped first, and otherwise the error that ended its reading.
func (r *Report) addFile(name string, t lineCounts, end error) {
	r.Lines += t.lines
	if errors.Is(end, io.EOF) {
		r.answers.add(name, t.answer)
	}
	if t.format != "" && (len(r.Formats) < maxFormats || r.Formats[name] != "") {
		r.Formats[name] = t.format
	}
	var unreadable int64
	var commonest Outcome
	for outcome, n := range t.outcomes {
		if !outcome.Unreadable {
			r.Ignored += n
			r.IgnoredReasons[outcome.Reason] += n
			continue
		}
		unreadable += n
		r.UnreadableReasons[outcome.Reason] += n
		if most := t.outcomes[commonest]; n > most || n == most && outcome.sortKey() < commonest.sortKey() {
			commonest = outcome
		}
	}
	r.Unreadable += unreadable

	skipped := t.outcomes[Outcome{Reason: reasonOtherLog}]
	noneFits := end != nil && !t.resumed && unreadable+skipped > 0 && unreadable+skipped == t.lines-t.outcomes[Outcome{Reason: reasonComment}]
	switch {
	case end != nil && !errors.Is(end, io.EOF):
		r.Errors = append(r.Errors, FileError{name, end.Error()})
	case noneFits && skipped > unreadable:
		r.noteSkipped(name, t.other)
	case noneFits && t.other.kind != "" && !t.other.found:
		r.Errors = append(r.Errors, FileError{name, t.other.refusal()})
		return
	case noneFits:
		r.Errors = append(r.Errors, FileError{name, explainUnreadable(commonest, t.last)})
	}
	if n := t.outcomes[Outcome{Reason: string(platform.Ambiguous)}]; n > 0 {
		r.Errors = append(r.Errors, FileError{name, fmt.Sprintf("several repositories are set up, and in %s neither host nor path tells which is meant. "+
			"Name the log's repository with --repository, or give each a base_url that tells them apart", text.Plural(n, "line"))})
	}
	for _, line := range t.named[:min(len(t.named), maxNamed-len(r.UnreadableLines))] {
		r.UnreadableLines = append(r.UnreadableLines, fmt.Sprintf("%s:%d: %s", name, line.number, line.reason))
	}
}

// sortKey settles ties, so that a message does not depend on the order of a map.
func (o Outcome) sortKey() string {
	text := o.Reason
	for _, format := range []*logformat.Format{o.nearest, o.instead} {
		if format != nil {
			text += " " + format.Name
		}
	}
	return text
}

// explainUnreadable says why no line of a file can be read, and what to do.
func explainUnreadable(commonest Outcome, last int64) string {
	lines := fmt.Sprintf("lines 1-%d", last)
	if last == 1 {
		lines = "line 1"
	}
	if commonest.Reason == reasonTooLong {
		return fmt.Sprintf("nothing in %s can be read (%s). Check that this is an access log with one request a line", lines, commonest.Reason)
	}
	if commonest.Reason == reasonCut {
		return fmt.Sprintf("nothing in %s can be read (%s). Copy the file again", lines, commonest.Reason)
	}
	if commonest.nearest == nil {
		return fmt.Sprintf("nothing in %s can be read (%s). Check that both machines' clocks are right, and that a given format names the time's field", lines, commonest.Reason)
	}
	if explanation := explainUnreadableRecords(commonest, lines); explanation != "" {
		return explanation
	}
	place := fmt.Sprintf("the %s field", commonest.field)
	if commonest.field == logformat.OtherField {
		place = "the number or form of its fields"
	}
	if commonest.instead != nil {
		return fmt.Sprintf("the given format does not fit %s: it fails at %s (nearest: %s, which fits). Leave out --log-format and log_format, "+
			"or copy the format again from the server's configuration", lines, place, commonest.instead.Name)
	}
	return fmt.Sprintf(`no known format fits %s (nearest: %s, which fails at %s). %s; "footfall inspect FILE" shows how it is read`,
		lines, commonest.nearest.Name, place, formatRemedy(commonest))
}

// formatRemedy says what to do about lines that fit no format.
func formatRemedy(o Outcome) string {
	switch {
	case o.given:
		return "Copy the format in --log-format or log_format again from the configuration of the server that wrote this file"
	case o.nearest.Name == "ssl_request":
		return "Apache's ssl_request_log has no status, so import the access log that lies beside it"
	case o.nearest.Name == "json" && o.field == logformat.OtherField:
		return `Each line must be one whole JSON object, as "jq -c" writes it`
	case o.nearest.Name == "json":
		return `If this is an access log, each object needs keys such as "time", "remote_addr", "request" and "status". ` +
			"For other keys, pass the server's log_format or LogFormat line with --log-format"
	case o.nearest.Name == "w3c":
		return "If this is a W3C log, its #Fields line must fit its lines and name date, time, c-ip, cs-uri-stem and sc-status. " +
			"Pass that line, or else the server's LogFormat or log_format line, with --log-format"
	case o.nearest.Name == "payara":
		return "Payara's format must begin with %client.name% %auth-user-name% %datetime% %request% %status% %response.length%. " +
			"For another server, pass its LogFormat or log_format line with --log-format"
	case o.nearest.Name == "haproxy":
		return `Have HAProxy log with "option httplog"`
	}
	return "If this is an access log with time, client, path and status, pass the server's LogFormat or log_format line with --log-format"
}
