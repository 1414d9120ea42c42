//go:build linux

// These tests check the files that operators copy from this directory.
package deploy

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestUnits(t *testing.T) {
	analyze, dir := testenv.Tool(t, "systemd-analyze"), t.TempDir()
	units, _ := filepath.Glob("systemd/footfall-*")
	if len(units) != 5 {
		t.Fatalf("units: %v", units)
	}
	arguments := []string{"verify", "--man=no"}
	for _, unit := range units {
		path := filepath.Join(dir, filepath.Base(unit))
		text := strings.ReplaceAll(testenv.Read(t, unit), "/usr/bin/footfall", testenv.Binary(t))
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil { //nolint:gosec // systemd warns of a private unit
			t.Fatal(err)
		}
		arguments = append(arguments, path)
	}
	// An unknown key is only a message, not a failure.
	if out, err := exec.CommandContext(t.Context(), analyze, arguments...).CombinedOutput(); err != nil || strings.Contains(string(out), "footfall-") {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestUnitsCallWhatExists(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	for _, name := range []string{"serve", "ship", "work", "import"} {
		call := regexp.MustCompile(`/usr/bin/footfall ([^$\n]+)`).FindStringSubmatch(testenv.Read(t, "systemd/footfall-"+name+".service"))
		if help := f.Run(append(strings.Fields(call[1]), "--help")...); !strings.Contains(help, "Usage:\n  footfall "+name) {
			t.Errorf("%s is no command:\n%s", call[1], help)
		}
	}
}

// proxies holds for each web server its whole configuration, given a directory,
// an address and the snippet, and the arguments that keep it in the foreground.
var proxies = []struct {
	program, snippet, settings string
	arguments                  []string
}{
	{"nginx", "proxy/nginx.conf", `daemon off; master_process off; pid %[1]s/pid; events {}
http { access_log off; client_body_temp_path %[1]s; proxy_temp_path %[1]s;
fastcgi_temp_path %[1]s; uwsgi_temp_path %[1]s; scgi_temp_path %[1]s;
server { listen %[2]s;
%[3]s
} }`, []string{"-e", "stderr", "-c"}},
	{"apache2", "proxy/apache.conf", `ServerRoot %[1]s
ServerName localhost
PidFile pid
ErrorLog errors
Listen %[2]s
User nobody
Group nogroup
LoadModule mpm_event_module /usr/lib/apache2/modules/mod_mpm_event.so
LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
LoadModule alias_module /usr/lib/apache2/modules/mod_alias.so
LoadModule proxy_module /usr/lib/apache2/modules/mod_proxy.so
LoadModule proxy_http_module /usr/lib/apache2/modules/mod_proxy_http.so
%[3]s`, []string{"-DFOREGROUND", "-f"}},
}

func TestProxies(t *testing.T) {
	for _, proxy := range proxies {
		t.Run(proxy.program, func(t *testing.T) {
			program := testenv.Tool(t, proxy.program)
			f := testenv.NewFootfall(t, `public_url = "https://library.example/usage"`)
			f.Run("import", "../examples/access.log")
			direct := f.Serve()
			address := freeAddress(t)
			snippet := strings.ReplaceAll(testenv.Read(t, proxy.snippet), "http://127.0.0.1:8080", direct.URL)
			settings := testenv.Write(t, "proxy.conf", fmt.Sprintf(proxy.settings, t.TempDir(), address, snippet))
			start(t, address, program, append(proxy.arguments, settings)...)

			through := *direct
			through.URL = "http://" + address
			for _, c := range []struct {
				path, token string
				status      int
				holds       string
			}{
				{"/usage", "", http.StatusOK, direct.Get("/").Body},
				{"/usage/api/v1/counts?by=month", "", http.StatusOK, direct.Get("/api/v1/counts?by=month").Body},
				{"/usage/healthz", "", http.StatusOK, "ok"},
				{"/usage/oai?verb=Identify", direct.Token("feed-token"), http.StatusOK, "https://library.example/usage/oai"},
				{"/usage/oai?verb=Identify", "", http.StatusUnauthorized, "feed-token"},
				{"/usage/metrics", "", http.StatusUnauthorized, "admin-token"},
			} {
				if got := through.Get(c.path, "Authorization", "Bearer "+c.token); got.Status != c.status || !strings.Contains(got.Body, c.holds) {
					t.Errorf("%s: %d\n%s", c.path, got.Status, got.Body)
				}
			}
		})
	}
}

func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

// start runs a server until the test ends, and waits until it listens.
func start(t *testing.T, address, program string, arguments ...string) {
	t.Helper()
	server := exec.CommandContext(t.Context(), program, arguments...)
	server.Stderr = t.Output()
	server.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // Apache signals its whole group
	server.Cancel = func() error { return server.Process.Signal(syscall.SIGTERM) }
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() })
	testenv.Eventually(t, program+" to listen", func() bool {
		connection, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && connection.Close() == nil
	})
}
