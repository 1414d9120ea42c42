package testenv

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

// patience is how long a test waits for what should happen at once. It only ends a test that
// hangs, so it leaves room for a busy machine.
const patience = 5 * time.Minute

var built = sync.OnceValues(func() (string, error) {
	// Test packages share one binary; the go command links it only if it is out of date.
	path := Cache(fmt.Sprintf("bin/%.4x/footfall", sha256.Sum256(fmt.Append(nil, Root(), race))))
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	lock := flock.New(path + ".lock")
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer lock.Close()
	build := exec.Command("go", "build", fmt.Sprint("-race=", race), "-o", path, "./cmd/footfall")
	build.Dir = Root()
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return path, nil
})

// Binary builds footfall, with the race detector if the test has it, and returns its path.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := built()
	if err != nil {
		t.Fatal("cannot build footfall: ", err)
	}
	// The go command runs a test again if a file that it looked at has changed.
	if _, err := os.Stat(path); err != nil {
		t.Fatal(err)
	}
	return path
}

// Footfall runs the built binary on one data directory.
type Footfall struct {
	t   testing.TB
	Dir string
	Env []string // more environment, such as FOOTFALL_STORE=...
}

// NewFootfall makes an empty data directory. Settings, unless empty, become its footfall.toml.
func NewFootfall(t testing.TB, settings string) *Footfall {
	t.Helper()
	f := &Footfall{t: t, Dir: t.TempDir()}
	if settings != "" {
		f.Configure(settings)
	}
	return f
}

// Configure replaces the settings file.
func (f *Footfall) Configure(settings string) {
	f.t.Helper()
	if err := os.WriteFile(filepath.Join(f.Dir, "footfall.toml"), []byte(settings), 0o600); err != nil {
		f.t.Fatal(err)
	}
}

// Process is a command under way. It is killed when the test ends.
type Process struct {
	t              testing.TB
	Cmd            *exec.Cmd
	stdout, stderr output
	done           chan struct{}
}

type output struct {
	sync.Mutex
	buffer bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.Lock()
	defer o.Unlock()
	return o.buffer.Write(p)
}

func (o *output) String() string {
	o.Lock()
	defer o.Unlock()
	return o.buffer.String()
}

// Start starts a command.
func (f *Footfall) Start(args ...string) *Process {
	f.t.Helper()
	p := &Process{t: f.t, Cmd: exec.Command(Binary(f.t), args...), done: make(chan struct{})}
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "FOOTFALL_") })
	p.Cmd.Env = slices.Concat(inherited, []string{"FOOTFALL_DATA=" + f.Dir}, f.Env)
	p.Cmd.Stdout, p.Cmd.Stderr = &p.stdout, &p.stderr
	if err := p.Cmd.Start(); err != nil {
		f.t.Fatal(err)
	}
	go func() {
		_ = p.Cmd.Wait()
		close(p.done)
	}()
	f.t.Cleanup(func() {
		p.Kill()
		// A server that is killed has no exit code to show a race by.
		if strings.Contains(p.Stderr(), "WARNING: DATA RACE") {
			f.t.Errorf("footfall %s:\n%s", strings.Join(args, " "), p.Stderr())
		}
	})
	return p
}

// Run runs a command that must succeed, and returns its standard output.
func (f *Footfall) Run(args ...string) string {
	f.t.Helper()
	p := f.Start(args...)
	if code := p.Wait(); code != 0 {
		f.t.Fatalf("footfall %s: exit %d\n%s%s", strings.Join(args, " "), code, p.Stdout(), p.Stderr())
	}
	return p.Stdout()
}

// Counts returns the sorted rows of a standard's counts by day.
func (f *Footfall) Counts(standard string) string {
	f.t.Helper()
	return SortLines(f.Run("counts", "--standard", standard, "--by", "day", "--format", "csv"))
}

// AllCounts returns Counts for each standard.
func (f *Footfall) AllCounts() map[string]string {
	f.t.Helper()
	all := map[string]string{}
	for _, standard := range []string{"counter5", "counter3", "logec", "ifabc", "irs", "awstats"} {
		all[standard] = f.Counts(standard)
	}
	return all
}

// SameCounts fails the test unless AllCounts is as wanted.
func (f *Footfall) SameCounts(want map[string]string) {
	f.t.Helper()
	for standard, got := range f.AllCounts() {
		a := strings.Split(got, "\n")
		b := strings.Split(want[standard], "\n")
		for i := range max(len(a), len(b)) {
			if i >= len(a) || i >= len(b) || a[i] != b[i] {
				f.t.Errorf("%s: got %d rows, want %d. The first to differ:\n got %q\nwant %q", standard, len(a), len(b), a[i:min(i+1, len(a))], b[i:min(i+1, len(b))])
				break
			}
		}
	}
}

// CountingCase returns the public counting case: its log's path, its settings,
// and what AllCounts must return.
func CountingCase(t testing.TB) (log, settings string, counts map[string]string) {
	t.Helper()
	dir := Shared(t, "cases/counting")
	counts = map[string]string{}
	files, _ := filepath.Glob(filepath.Join(dir, "*.csv"))
	for _, file := range files {
		counts[strings.TrimSuffix(filepath.Base(file), ".csv")] = SortLines(Read(t, file))
	}
	return filepath.Join(dir, "access.log"), Read(t, filepath.Join(dir, "footfall.toml")), counts
}

// Read returns a file's content.
func Read(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// Write writes a file in a new temporary directory and returns its path.
func Write(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// SortLines sorts the lines of a text.
func SortLines(text string) string {
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n")), "\n")
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

// Stdout returns the output so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr returns the messages so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// Kill is kill -9.
func (p *Process) Kill() {
	_ = p.Cmd.Process.Kill()
	<-p.done
}

// Ended reports whether the process has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Wait returns the exit code.
func (p *Process) Wait() int {
	p.t.Helper()
	Eventually(p.t, "the end of "+strings.Join(p.Cmd.Args[1:], " "), p.Ended)
	return p.Cmd.ProcessState.ExitCode()
}

// Eventually waits until done reports true, and fails the test if it never does.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := time.Millisecond; !done(); pause = min(pause+pause/4, 200*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain for ", what)
		}
		time.Sleep(pause)
	}
}

// Server is a command that listens.
type Server struct {
	*Process
	URL string // with no slash at the end
	dir string
}

var announced = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// Serve starts "footfall serve" on a free port and waits until it listens.
func (f *Footfall) Serve(args ...string) *Server {
	f.t.Helper()
	return f.Listen(append([]string{"serve"}, args...)...)
}

// Listen starts a command with --listen on a free port, and waits until it prints its URL.
func (f *Footfall) Listen(args ...string) *Server {
	f.t.Helper()
	p := f.Start(append(args, "--listen", "127.0.0.1:0")...)
	Eventually(f.t, "the server's URL", func() bool { return p.Ended() || announced.MatchString(p.Stdout()) })
	if p.Ended() {
		f.t.Fatalf("footfall %s ended:\n%s", args[0], p.Stderr())
	}
	return &Server{Process: p, URL: announced.FindString(p.Stdout()), dir: f.Dir}
}

// Token returns the content of feed-token or admin-token.
func (s *Server) Token(file string) string {
	return strings.TrimSpace(Read(s.t, filepath.Join(s.dir, file)))
}

// Response is an answer, read whole.
type Response struct {
	Status int
	Header http.Header
	Body   string
}

// Get asks for a path. The headers are names and values in turn.
func (s *Server) Get(path string, headers ...string) Response {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.URL+path, nil)
	if err != nil {
		s.t.Fatal(err)
	}
	for i := 0; i+1 < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatalf("%v\n%s", err, s.Stderr())
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return Response{Status: response.StatusCode, Header: response.Header, Body: string(body)}
}
