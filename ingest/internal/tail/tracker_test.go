package tail

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/logfile"
	"github.com/footfall-stats/footfall/internal/store"
)

// A logDir is a directory in which access.log is followed.
type logDir struct {
	t       *testing.T
	notes   Notes
	key     *anonymize.Key
	digest  string
	tracker *Tracker
	scanned bool
	lost    []string
}

func newLogDir(t *testing.T) *logDir {
	t.Chdir(t.TempDir())
	d := &logDir{t: t, notes: store.NotesFile(filepath.Join(t.TempDir(), "notes")), key: anonymize.NewKey(), digest: "settings"}
	d.restart()
	t.Cleanup(func() { d.tracker.Close() })
	return d
}

func (d *logDir) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d *logDir) restart() {
	if d.tracker != nil {
		d.tracker.Close()
	}
	d.tracker = New([]string{"access.log"}, d.notes, d.key, "", time.Now)
	d.scanned = false
	d.must(d.tracker.Load(d.t.Context()))
}

func (d *logDir) write(name, text string) {
	file, err := os.OpenFile(name, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	d.must(err)
	_, err = file.WriteString(text)
	d.must(errors.Join(err, file.Close()))
}

// expect scans until every file has been dealt with, and checks the new lines in any order.
func (d *logDir) expect(want ...string) {
	d.t.Helper()
	var got []string
	for range 2 * patienceScans {
		changes := d.tracker.Scan(d.digest, !d.scanned)
		d.scanned = true
		d.lost = append(d.lost, changes.Lost...)
		for _, part := range changes.Parts {
			got = append(got, d.read(part)...)
		}
	}
	d.must(d.tracker.Save(d.t.Context()))
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		d.t.Errorf("read %q, want %q", got, want)
	}
}

func (d *logDir) read(part *Part) (lines []string) {
	cursor := part.Cursor(func(_, _ []byte) (event, cut bool) { return true, false })
	defer cursor.Close()
	for {
		var chunk logfile.Chunk
		err := cursor.Next(&chunk)
		if errors.Is(err, io.EOF) {
			break
		}
		d.must(err)
		for _, line := range chunk.Lines() {
			lines = append(lines, string(line))
		}
	}
	at, _ := cursor.Position()
	part.Reach(at)
	cursor.Finish(nil)
	return lines
}

func TestARestartReadsOnlyWhatIsNew(t *testing.T) {
	d := newLogDir(t)
	d.write("access.log", "one\ntwo\n")
	d.expect("one", "two")
	d.restart()
	d.write("access.log", "three\n")
	d.expect("three")
}

func TestALineWaitsForItsEnd(t *testing.T) {
	d := newLogDir(t)
	d.expect()
	d.write("access.log", "one\ntw")
	d.expect("one")
	d.write("access.log", "o\n")
	d.expect("two")
}

func TestARenamedFileIsReadToItsEnd(t *testing.T) {
	d := newLogDir(t)
	d.write("access.log", "one\n")
	d.expect("one")
	d.restart()
	d.write("access.log", "two\n")
	d.must(os.Rename("access.log", "access.log.1"))
	d.write("access.log", "three\n")
	d.expect("two", "three")
	if len(d.lost) > 0 {
		t.Errorf("lost %q", d.lost)
	}
}

func TestATruncatedFileWithoutACopyIsReportedAsLost(t *testing.T) {
	d := newLogDir(t)
	d.write("access.log", "one\n")
	d.expect("one")
	d.must(os.Truncate("access.log", 0))
	d.write("access.log", "another\n")
	d.expect("another")
	if !slices.Equal(d.lost, []string{"access.log"}) {
		t.Errorf("lost %q", d.lost)
	}
}

func TestFilesRotatedBeforeTheFirstStartAreNotRead(t *testing.T) {
	d := newLogDir(t)
	d.write("access.log.1", "old\n")
	d.write("access.log", "new\n")
	d.expect("new")
	d.restart()
	d.expect()
}

func TestOtherSettingsReadTheFileAgain(t *testing.T) {
	d := newLogDir(t)
	d.write("access.log", "one\n")
	d.expect("one")
	d.digest = "other settings"
	d.expect("one")
}

func TestAMissingFileIsAProblemUntilItAppears(t *testing.T) {
	d := newLogDir(t)
	d.expect()
	if d.tracker.Problems()["access.log"] == nil {
		t.Error("the missing file is no problem")
	}
	d.write("access.log", "one\n")
	d.expect("one")
	if problems := d.tracker.Problems(); len(problems) > 0 {
		t.Errorf("still has %v", problems)
	}
}

func TestPositionsQuoteNoLine(t *testing.T) {
	d := newLogDir(t)
	d.write("access.log", "192.0.2.7\n")
	d.expect("192.0.2.7")
	notes, err := d.notes.Notes(t.Context(), "position/")
	d.must(err)
	if len(notes) == 0 {
		t.Fatal("no position was saved")
	}
	for name, value := range notes {
		if strings.Contains(name+string(value), "192.0.2.7") {
			t.Errorf("%s holds %s", name, value)
		}
	}
}

func TestOriginalName(t *testing.T) {
	for _, name := range []string{"access.log", "access.log.1", "access.log.12.gz", "access.log.old", "access.log-20260301.zst", "access-2026-03-01.log"} {
		if got := original(name); got != "access.log" {
			t.Errorf("%s was %s", name, got)
		}
	}
}

// Stores hold positions under these keys, so a renamed one would read every log again.
func TestAPositionKeepsItsStoredKeys(t *testing.T) {
	const stored = `{"head":"h","head_length":1,"tail":"t","offset":2,"lines":3,"header":"f","taken":true,` +
		`"packed":4,"passed":true,"reading":"r","live":"l","gone":5}`
	var p Position
	if err := json.Unmarshal([]byte(stored), &p); err != nil {
		t.Fatal(err)
	}
	again, err := json.Marshal(p)
	if err != nil || string(again) != stored {
		t.Errorf("got %s, %v", again, err)
	}
}

func TestAPositionOfTheFirstReleaseIsFound(t *testing.T) {
	const reading = "04d86bd2c6cf78f7" // the digest of the release's settings and profiles
	release := filepath.Join(testenv.Root(), "internal", "dev", "acceptance", "release", "testdata", "v1")
	read := func(name string) string { return testenv.Read(t, filepath.Join(release, name)) }
	key, err := anonymize.ReadKey(filepath.Dir(testenv.Write(t, "key", read("data/key"))))
	testenv.Must(t, err)
	log := testenv.Write(t, "followed.log", read("logs/followed.log")+read("logs/appended.log"))
	tracker := New([]string{log}, store.NotesFile(testenv.Write(t, "notes", read("shipped.json"))), key, "main", time.Now)
	defer tracker.Close()
	testenv.Must(t, tracker.Load(t.Context()))
	parts := tracker.Scan(reading, true).Parts
	if len(parts) != 1 || parts[0].Unread() != int64(len(read("logs/appended.log"))) {
		t.Errorf("got %d parts, want one with only the appended lines", len(parts))
	}
}
