package follow

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func add(t *testing.T, path string, text []byte) {
	t.Helper()
	file, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	testenv.Must(t, err)
	_, err = file.Write(text)
	testenv.Must(t, errors.Join(err, file.Close()))
}

func traffic(t *testing.T, lines int) []byte {
	t.Helper()
	var log bytes.Buffer
	testenv.Must(t, simulate.WriteCombined(&log, simulate.Options{
		Lines: lines, Documents: 60, Visitors: lines / 20, Seed: 5, Days: 5, Start: time.Date(2026, 3, 28, 0, 0, 0, 0, time.UTC),
	}))
	return log.Bytes()
}

func terminate(t *testing.T, s *testenv.Server) {
	t.Helper()
	testenv.Must(t, s.Cmd.Process.Signal(syscall.SIGTERM))
	if code := s.Wait(); code != 0 {
		t.Errorf("exit %d after SIGTERM:\n%s", code, s.Stderr())
	}
}

func TestKilledAtRandomMoments(t *testing.T) {
	t.Parallel()
	text, dice := traffic(t, 30_000), rand.New(rand.NewPCG(1, 2))
	imported := testenv.NewFootfall(t, "")
	imported.Run("import", testenv.Write(t, "all.log", string(text)))

	f, log := testenv.NewFootfall(t, ""), testenv.Write(t, "access.log", "")
	f.Serve(log).Kill()
	for n, piece := 0, len(text)/12; len(text) > piece; n++ {
		cut := dice.IntN(piece) // in the middle of a line
		end := cut + bytes.IndexByte(text[cut:], '\n') + 1
		add(t, log, text[:cut])
		p := f.Start("serve", "--listen", "127.0.0.1:0", log)
		time.Sleep(time.Duration(dice.IntN(250)) * time.Millisecond)
		add(t, log, text[cut:end])
		if text = text[end:]; dice.IntN(3) == 0 {
			testenv.Must(t, os.Rename(log, fmt.Sprint(log, ".", n)))
		}
		p.Kill()
	}
	add(t, log, text)
	s := f.Serve(log)
	terminate(t, s)
	if strings.Contains(s.Stderr(), "lost") {
		t.Error(s.Stderr())
	}
	f.SameCounts(imported.AllCounts())
}

func TestALogThatAppearsLaterReachesTheCounts(t *testing.T) {
	t.Parallel()
	text, dir := traffic(t, 2000), t.TempDir()
	imported := testenv.NewFootfall(t, "")
	want := imported.Serve(testenv.Write(t, "all.log", string(text))).Get("/api/v1/counts").Body

	s := testenv.NewFootfall(t, "").Serve(filepath.Join(dir, "*.log"))
	if r := s.Get("/healthz"); r.Status != 503 || !strings.Contains(r.Body, "follow") || s.Get("/api/v1/counts").Body == want {
		t.Errorf("with no log: %d %s", r.Status, r.Body)
	}
	add(t, filepath.Join(dir, "access.log"), text)
	testenv.Eventually(t, "the counts", func() bool { return s.Get("/api/v1/counts").Body == want && s.Get("/healthz").Status == 200 })
	terminate(t, s)
}
