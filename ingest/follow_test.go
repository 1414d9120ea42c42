package ingest

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// A site is a web server's log directory with a follower, which scans when told to.
type site struct {
	t        *testing.T
	options  Options
	patterns []string
	notes    *countedNotes
	monitor  *monitor.Monitor
	follower *follower
	events   memory
	sink     Sink
	messages strings.Builder
	all      strings.Builder // every line that should count
	serial   int
}

type countedNotes struct {
	path   string
	writes int
}

func (c *countedNotes) Notes(ctx context.Context, prefix string) (map[string][]byte, error) {
	return store.NotesFile(c.path).Notes(ctx, prefix)
}

func (c *countedNotes) SetNotes(ctx context.Context, notes map[string][]byte) error {
	c.writes++
	return store.NotesFile(c.path).SetNotes(ctx, notes)
}

func newSite(t *testing.T, patterns ...string) *site {
	t.Helper()
	files(t, nil)
	s := &site{t: t, options: options(t), patterns: patterns, events: memory{}}
	s.sink, s.notes = s.events, &countedNotes{path: filepath.Join(t.TempDir(), "positions")}
	t.Cleanup(s.stop)
	return s
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) following(once bool) Following {
	s.monitor = monitor.New("serve")
	return Following{Patterns: s.patterns, Positions: s.notes, Monitor: s.monitor.Follower(once), Messages: &s.messages, Once: once}
}

func (s *site) start() {
	s.t.Helper()
	s.stop()
	s.follower = newFollower(s.options, s.following(false))
	s.must(s.follower.start(s.t.Context(), s.sink))
	s.must(s.follower.catchUp(s.t.Context()))
}

func (s *site) stop() {
	if s.follower != nil {
		s.follower.tracker.Close()
		s.follower = nil
	}
}

func (s *site) scan(times int) {
	s.t.Helper()
	for ; times > 0 && s.follower != nil; times-- {
		s.must(s.follower.readNew(s.t.Context(), false))
	}
}

func (s *site) once() *Report {
	s.t.Helper()
	report, err := Follow(s.t.Context(), s.options, s.following(true), s.sink)
	s.must(err)
	balanced(s.t, report)
	return report
}

// lines returns new lines that should count.
func (s *site) lines(n int) string {
	from := s.all.Len()
	for range n {
		s.serial++
		s.all.WriteString(line("192.0.2.7", fmt.Sprintf("/%d/1/a.pdf", 10000+s.serial)))
	}
	return s.all.String()[from:]
}

func (s *site) add(name, text string) {
	s.t.Helper()
	file, err := os.OpenFile(name, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	s.must(err)
	_, err = file.WriteString(text)
	s.must(errors.Join(err, file.Close()))
}

func (s *site) compress(name string) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, testenv.Read(s.t, name))
	s.must(errors.Join(err, w.Close(), os.WriteFile(name+".gz", packed.Bytes(), 0o600), os.Remove(name)))
}

func (s *site) copytruncate(to string) {
	s.add(to, testenv.Read(s.t, "access.log"))
	s.must(os.Truncate("access.log", 0))
}

func (s *site) age(name string) {
	s.must(os.Chtimes(name, time.Time{}, time.Now().Add(-time.Hour)))
}

// check wants the events of an import, and no complaint.
func (s *site) check() {
	s.t.Helper()
	s.scan(5)
	want, _ := run(s.t, s.options, s.all.String(), "-")
	if !reflect.DeepEqual(s.events, want) {
		s.t.Fatalf("got %d events, want %d, or they differ", len(s.events), len(want))
	}
	if state := s.monitor.Snapshot(); len(state.Losses)+len(state.Failures) > 0 || state.Sources["main"].Lag != 0 {
		s.t.Fatalf("the monitor complains: %+v", state)
	}
}

func (s *site) counted(outcome monitor.Outcome) int64 {
	return s.monitor.Snapshot().Sources["main"].Lines.Total(outcome)
}

func TestFollowThroughRandomRotations(t *testing.T) {
	for seed := range uint64(25) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s, dice := newSite(t, "access.log"), rand.New(rand.NewPCG(seed, 3))
			s.add("access.log", s.lines(dice.IntN(3)))
			s.start()
			rotations := 0
			rotated := func() string {
				if rotations++; seed%2 == 0 {
					return fmt.Sprintf("access.log-202603%02d", rotations)
				}
				for n := rotations; n > 0; n-- {
					_ = os.Rename(fmt.Sprintf("access.log.%d", n), fmt.Sprintf("access.log.%d", n+1))
					_ = os.Rename(fmt.Sprintf("access.log.%d.gz", n), fmt.Sprintf("access.log.%d.gz", n+1))
				}
				return "access.log.1"
			}
			for range 25 {
				s.add("access.log", s.lines(dice.IntN(80)))
				var old string
				switch dice.IntN(8) {
				case 0:
					old = rotated()
					s.must(os.Rename("access.log", old))
					s.add("access.log", "")
					s.scan(dice.IntN(3))
					s.add(old, s.lines(dice.IntN(3)))
				case 1:
					old = rotated()
					s.copytruncate(old)
					s.add("access.log", s.lines(dice.IntN(300)))
				case 2:
					text := s.lines(1)
					cut := dice.IntN(len(text))
					s.add("access.log", text[:cut])
					if s.scan(1); dice.IntN(2) == 0 {
						s.start()
					}
					s.add("access.log", text[cut:])
				case 3:
					s.stop()
				case 4:
					s.start()
				}
				if s.scan(dice.IntN(3)); old != "" && dice.IntN(3) > 0 {
					s.compress(old)
				}
			}
			if s.follower == nil {
				s.start()
			}
			s.check()
		})
	}
}

func TestFollowReadsNothingTwiceAndIdlesWithoutWriting(t *testing.T) {
	s := newSite(t, "access.log")
	s.add("access.log.1", line("192.0.2.1", "/before-the-first-start.pdf"))
	s.add("access.log", s.lines(100))
	s.start()
	s.stop()
	s.add("access.log", s.lines(10))
	s.must(os.Rename("access.log.1", "access.log.2"))
	s.compress("access.log.2")
	s.must(os.Rename("access.log", "access.log.1"))
	s.compress("access.log.1")
	s.add("access.log", s.lines(5))
	s.start()
	s.check()
	if stored, again := s.counted(monitor.Stored), s.counted(monitor.Duplicate); stored != 15 || again != 0 {
		t.Errorf("%d stored, %d duplicate", stored, again)
	}
	if newest := s.monitor.Snapshot().Sources["main"].Newest; !newest.Equal(time.Date(2026, 3, 1, 10, 0, 0, 0, time.UTC)) {
		t.Errorf("newest: %v", newest)
	}
	writes := s.notes.writes
	s.scan(10)
	if report := s.once(); report.Lines != 0 || s.notes.writes != writes {
		t.Errorf("idle: %d lines, %d writes", report.Lines, s.notes.writes-writes)
	}
	if text := testenv.Read(t, s.notes.path); strings.Contains(text, "192.0.2") || strings.Count(text, "head_length") != 3 {
		t.Errorf("positions: %s", text)
	}
}

func TestFollowFilesThatAppearLater(t *testing.T) {
	s := newSite(t, "*/a*.log", "dir", "plain.log")
	if report := s.once(); len(report.Errors) != 3 {
		t.Errorf("errors: %v", report.Errors)
	}
	s.start()
	if failures := s.monitor.Snapshot().Failures; !strings.Contains(failures["follow */a*.log"].Error, "no file matches") || len(failures) != 3 {
		t.Errorf("failures: %v", failures)
	}
	s.must(errors.Join(os.Mkdir("www", 0o700), os.MkdirAll("dir/below", 0o700)))
	for _, name := range []string{"www/a1.log", "www/a2.log.1", "dir/below/x", "plain.log"} {
		s.add(name, s.lines(2))
	}
	s.add("www/b.log", line("192.0.2.1", "/other.pdf"))
	s.check()
}

func TestFollowADeletedFileThatStillGrows(t *testing.T) {
	s := newSite(t, "access.log")
	s.add("access.log", s.lines(3))
	s.start()
	server, err := os.OpenFile("access.log", os.O_APPEND|os.O_WRONLY, 0)
	s.must(err)
	defer server.Close()
	s.must(os.Remove("access.log"))
	s.add("access.log", s.lines(3))
	s.scan(5)
	_, err = server.WriteString(s.lines(3))
	s.must(err)
	s.check()
}

func TestFollowHolesAfterCopytruncate(t *testing.T) {
	s := newSite(t, "access.log")
	s.add("access.log", s.lines(100))
	s.start()
	for n := range 3 {
		s.add("access.log", s.lines(4))
		size := len(testenv.Read(t, "access.log"))
		s.copytruncate(fmt.Sprint("access.log.", n))
		s.add("access.log", strings.Repeat("\x00", size)+s.lines(7))
		s.check()
	}
}

func TestLastLineWithoutAnEnd(t *testing.T) {
	whole := strings.TrimSuffix(line("192.0.2.9", "/last.pdf"), "\n") + " 1234\n"
	for cut := 1; cut < len(whole); cut += 2 {
		for _, aged := range []bool{false, true} {
			s := newSite(t, "access.log")
			s.add("access.log", s.lines(1)+whole[:cut])
			if aged {
				s.age("access.log")
			}
			s.once()
			want, _ := run(t, s.options, "", "access.log")
			if (aged || cut >= len(whole)-6) && !reflect.DeepEqual(s.events, want) {
				t.Errorf("cut at %d: %d events, but an import has %d", cut, len(s.events), len(want))
			}
			s.add("access.log", whole[cut:]+s.lines(1))
			if s.once(); len(s.events) != 3 {
				t.Errorf("cut at %d, aged %v: %d events", cut, aged, len(s.events))
			}
		}
	}
}

func TestLastLineWaitsUntilItsFileIsRotated(t *testing.T) {
	for _, compressed := range []bool{false, true} {
		s := newSite(t, "access.log")
		s.start()
		s.add("access.log", strings.TrimSpace(s.lines(2)))
		s.age("access.log")
		if s.scan(3); len(s.events) != 1 || s.counted(monitor.Unreadable) != 0 {
			t.Errorf("%d events", len(s.events))
		}
		s.must(os.Rename("access.log", "access.log.1"))
		if s.add("access.log", ""); compressed {
			s.compress("access.log.1")
		}
		s.check()
	}
}

func TestFollowTellsOfLostLinesOnce(t *testing.T) {
	s := newSite(t, "access.log")
	s.add("access.log", s.lines(3))
	s.once()
	s.must(os.WriteFile("access.log", []byte(s.lines(5)), 0o600))
	if report := s.once(); len(s.monitor.Snapshot().Losses) != 1 || len(report.Warnings) != 1 {
		t.Errorf("losses %v, warnings %v", s.monitor.Snapshot().Losses, report.Warnings)
	}
	s.once()
	s.check()
}

func TestFollowReadsAgain(t *testing.T) {
	s := newSite(t, "access.log")
	s.add("access.log", "")
	s.start()
	write := func(path string) {
		text := line("10.1.1.1, 192.0.2.3", path)
		s.all.WriteString(text)
		s.add("access.log", text)
		s.scan(1)
	}
	write("/7/")
	s.must(os.Rename("access.log", "access.log.1"))
	write("/7/1/a.pdf")
	write("/id/eprint/8/")
	if s.check(); len(s.events) != 3 {
		t.Errorf("%d events after the platform was found", len(s.events))
	}
	s.stop()
	write("/9/")
	if report := s.once(); report.Stored != 1 || report.Lines != 1 {
		t.Errorf("the platform is not remembered: %+v", report)
	}
	s.options.Repositories = []Repository{{Name: "main", TrustedProxies: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}}}
	if report := s.once(); report.Lines != 4 {
		t.Errorf("%d lines under other settings", report.Lines)
	}
	s.check()
	s.options.Repository = "other"
	if report := s.once(); report.Lines != 3 {
		t.Errorf("%d lines for another repository", report.Lines)
	}
}

func TestPositionWaitsForTheSink(t *testing.T) {
	s := newSite(t, "access.log")
	s.add("access.log", s.lines(5))
	refused := errors.New("refused")
	if _, err := Follow(t.Context(), s.options, s.following(true), sinkFunc(func([]event.Event) error { return monitor.Permanent(refused) })); !errors.Is(err, refused) {
		t.Fatal(err)
	}
	tries := 0
	s.sink = sinkFunc(func(events []event.Event) error {
		if tries++; tries < 3 {
			return refused
		}
		if state := s.monitor.Snapshot(); state.Failures[monitor.StorePart].Error != "refused" || state.Sources["main"].Lag != int64(s.all.Len()) {
			t.Errorf("the monitor has %+v", state)
		}
		_, err := s.events.Add(t.Context(), events)
		return err
	})
	s.once()
	s.check()
}

func TestFollowSaysThingsOnce(t *testing.T) {
	s := newSite(t, "access.log")
	s.add("access.log", s.lines(1))
	s.start()
	for n := range 30 {
		s.add("access.log", "rubbish\n"+line("host.example", fmt.Sprintf("/%d.pdf", n)))
		s.scan(1)
	}
	said := s.messages.String()
	if strings.Count(said, "Warning") != 1 || strings.Count(said, "access.log:") != maxPrinted || !strings.Contains(said, "access.log:4: ") || s.counted(monitor.Unreadable) != 30 {
		t.Errorf("said:\n%s", said)
	}
}

func TestFollowAnArchiveInTheMaking(t *testing.T) {
	s := newSite(t, "*.gz")
	s.add("a", s.lines(3000))
	s.compress("a")
	packed := testenv.Read(t, "a.gz")
	s.must(os.Truncate("a.gz", int64(len(packed)/2)))
	if err := s.once().Err(); err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Errorf("got %v", err)
	}
	s.start()
	s.add("a.gz", packed[len(packed)/2:])
	s.check()
}

func TestFollowReplacesAWarningWhoseNumbersChange(t *testing.T) {
	s := newSite(t, "access.log")
	s.add("access.log", line("host.example", "/1.pdf"))
	s.start()
	s.add("access.log", line("host.example", "/2.pdf"))
	s.scan(1)
	shown := s.monitor.Snapshot().Warnings
	if len(shown) != 1 || !strings.HasPrefix(shown[0], "In 2 requests ") {
		t.Errorf("the monitor shows %q", shown)
	}
	if said := s.messages.String(); strings.Count(said, "Warning") != 1 {
		t.Errorf("said:\n%s", said)
	}
}

func TestFollowKeepsTheWarningsOfRepositoriesThatDifferInADigit(t *testing.T) {
	s := newSite(t, "access.log")
	s.options = options(t, Repository{Name: "site1", Platform: "generic"}, Repository{Name: "site2", Platform: "generic"})
	s.options.Remembered = map[string]string{"site1": "eprints", "site2": "eprints"}
	s.add("access.log", s.lines(1))
	s.start()
	shown := strings.Join(s.monitor.Snapshot().Warnings, "\n")
	for _, said := range []string{shown, s.messages.String()} {
		contains(t, said, `"site1" is now read as generic`, `"site2" is now read as generic`)
	}
}
