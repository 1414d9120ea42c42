package clickhouse

import (
	"crypto/tls"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/storetest"
)

func open(t *testing.T, url string) *Store {
	t.Helper()
	s, err := Open(t.Context(), url)
	check(t, err)
	t.Cleanup(func() { s.Close() })
	s.fewestRolledUp = 0
	return s
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestConformance(t *testing.T) {
	storetest.Run(t, func(t *testing.T) func() store.Store {
		url := testenv.ClickHouse(t)
		return func() store.Store { return open(t, url) }
	})
}

func TestNewerStoreIsRefused(t *testing.T) {
	url := testenv.ClickHouse(t)
	check(t, open(t, url).conn.Exec(t.Context(), "INSERT INTO versions SELECT 99"))
	if _, err := Open(t.Context(), url); !errors.Is(err, store.ErrNewer) {
		t.Errorf("got %v", err)
	}
}

func TestAHolderThatLostItsLockCannotWrite(t *testing.T) {
	server := testenv.PrivateClickHouse(t)
	s := open(t, server.URL)
	release, err := s.LockCounting(t.Context())
	check(t, err)
	defer release()
	server.Kill()
	server.Start()
	other, err := open(t, server.URL).LockCounting(t.Context())
	check(t, err)
	defer other()
	if err := s.counting.insert(t.Context(), "notes", func(driver.Batch) error { return nil }); !errors.Is(err, errLockLost) {
		t.Errorf("got %v", err)
	}
}

func TestNoMessageShowsThePassword(t *testing.T) {
	server, _ := url.Parse(testenv.PrivateClickHouse(t).URL)
	down := testenv.PrivateClickHouse(t)
	down.Kill()
	for raw, want := range map[string]string{
		"clickhouse://nobody:hunter2@" + server.Host + "/db":      "the user or password is wrong",
		strings.Replace(down.URL, "//", "//user:hunter2@", 1):     "ClickHouse at 127.0.0.1:",
		"clickhouse://user:hunter2%@127.0.0.1/db":                 "percent-encoded",
		"clickhouse://user:123/hunter2@127.0.0.1/db":              "percent-encoded",
		"clickhouse://user:hunter2@127.0.0.1/db?hunter2=1":        "the parameters are",
		"postgres://user:hunter2@127.0.0.1/db":                    "not a store's URL",
		"clickhouse://user:hunter2@127.0.0.1/db?ca=/no/such/file": "/no/such/file",
		"clickhouse://" + server.Host + "/a`b?password=hunter2":   "name may hold",
	} {
		if _, err := Open(t.Context(), raw); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", raw, err)
		}
	}
}

// The test server has no TLS port, so a proxy ends the TLS in front of it.
func TestTLS(t *testing.T) {
	u, _ := url.Parse(testenv.ClickHouse(t))
	certified := httptest.NewTLSServer(nil)
	certified.Close()
	proxy, err := tls.Listen("tcp", "127.0.0.1:0", &tls.Config{Certificates: certified.TLS.Certificates})
	check(t, err)
	defer proxy.Close()
	go func(server string) {
		for client, err := proxy.Accept(); err == nil; client, err = proxy.Accept() {
			if upstream, err := net.Dial("tcp", server); err == nil {
				go func() { _, _ = io.Copy(upstream, client); upstream.Close() }()
				go func() { _, _ = io.Copy(client, upstream); client.Close() }()
			}
		}
	}(u.Host)

	u.Host, u.RawQuery = proxy.Addr().String(), "secure=true"
	if _, err := Open(t.Context(), u.String()); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("an unknown authority: got %v", err)
	}
	ca := testenv.Write(t, "ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certified.Certificate().Raw})))
	u.RawQuery = url.Values{"ca": {ca}}.Encode()
	check(t, open(t, u.String()).Bind(t.Context(), store.Identity{Key: "k", TimeZone: "UTC"}))
}
