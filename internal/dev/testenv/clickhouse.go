package testenv

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
)

// ClickHouse returns the store URL of a database that does not exist yet and is
// dropped when the test ends. The server is that of "make services", or the one
// in FOOTFALL_TEST_CLICKHOUSE.
func ClickHouse(t testing.TB) string {
	t.Helper()
	needsServer(t)
	server, err := url.Parse(cmp.Or(os.Getenv("FOOTFALL_TEST_CLICKHOUSE"), "clickhouse://127.0.0.1:19000"))
	if err != nil {
		t.Fatal("FOOTFALL_TEST_CLICKHOUSE is no URL")
	}
	conn := ConnectClickHouse(t, server.String())
	if err := conn.Ping(t.Context()); err != nil {
		Missing(t, `no ClickHouse answers; "make services" starts one: `+err.Error())
	}
	database := "test_" + strings.ToLower(rand.Text()[:12])
	t.Cleanup(func() { _ = conn.Exec(context.Background(), "DROP DATABASE IF EXISTS "+database+" SYNC") })
	server.Path = "/" + database
	return server.String()
}

// EachStore runs a test on SQLite and on ClickHouse. fresh is NewFootfall with an empty store of that kind.
func EachStore(t *testing.T, test func(t *testing.T, fresh func(settings string) *Footfall)) {
	t.Run("sqlite", func(t *testing.T) {
		test(t, func(settings string) *Footfall { return NewFootfall(t, settings) })
	})
	t.Run("clickhouse", func(t *testing.T) {
		ClickHouse(t) // skips here, not in a subtest
		test(t, func(settings string) *Footfall {
			f := NewFootfall(t, settings)
			f.Env = []string{"FOOTFALL_STORE=" + ClickHouse(t)}
			return f
		})
	})
}

// ConnectClickHouse lets a test look into a store's tables.
func ConnectClickHouse(t testing.TB, storeURL string) driver.Conn {
	t.Helper()
	options, err := ch.ParseDSN(storeURL)
	if err != nil {
		t.Fatal(err)
	}
	options.DialTimeout = 10 * time.Second
	conn, err := ch.Open(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// ClickHouseServer is a server that one test may kill.
type ClickHouseServer struct {
	URL string // of a store on it
	// Process is the running server.
	Process *os.Process

	t         testing.TB
	dir       string
	tcp, http int
	options   []string
	cmd       *exec.Cmd
}

// PrivateClickHouse starts a server that ends with the test.
func PrivateClickHouse(t testing.TB) *ClickHouseServer {
	t.Helper()
	s := newClickHouseServer(t)
	s.Start()
	return s
}

func newClickHouseServer(t testing.TB) *ClickHouseServer {
	t.Helper()
	needsServer(t)
	if found, _ := filepath.Glob(Cache("clickhouse-*/libchdb.so")); len(found) == 0 {
		Missing(t, `ClickHouse is not fetched; "make services" fetches it`)
	}
	s := &ClickHouseServer{t: t, dir: t.TempDir(), tcp: SparePort(t), http: SparePort(t)}
	s.URL = fmt.Sprintf("clickhouse://127.0.0.1:%d/footfall", s.tcp)
	t.Cleanup(s.Kill)
	return s
}

// Start starts the server on its data, and waits until it answers.
func (s *ClickHouseServer) Start() {
	s.t.Helper()
	s.cmd = exec.Command(filepath.Join(Root(), "scripts", "clickhouse.sh"), "run", s.dir, strconv.Itoa(s.tcp), strconv.Itoa(s.http))
	s.cmd.Args = append(s.cmd.Args, s.options...)
	s.cmd.Stderr = os.Stderr
	if err := s.cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.Process = s.cmd.Process
	conn := ConnectClickHouse(s.t, strings.TrimSuffix(s.URL, "footfall"))
	Eventually(s.t, "ClickHouse to start", func() bool { return conn.Ping(context.Background()) == nil })
}

// Kill is kill -9.
func (s *ClickHouseServer) Kill() {
	if s.cmd != nil && s.cmd.Process != nil {
		_ = s.cmd.Process.Kill()
		_ = s.cmd.Wait()
		s.cmd = nil
	}
}

// SparePort returns a free port on loopback for a server that a test restarts. It
// lies below those that the system hands out, so no client takes it meanwhile.
func SparePort(t testing.TB) int {
	t.Helper()
	for range 100 {
		var b [2]byte
		_, _ = rand.Read(b[:])
		port := 20000 + (int(b[0])<<8|int(b[1]))%12000
		if l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			_ = l.Close()
			return port
		}
	}
	t.Fatal("no free port")
	return 0
}
