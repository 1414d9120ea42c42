//go:build linux

package deploy

import (
	"fmt"
	"net/http"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestProxiesKeepTheTrackerOutOfTheirLogs(t *testing.T) {
	for _, proxy := range proxies {
		t.Run(proxy.program, func(t *testing.T) {
			program := testenv.Tool(t, proxy.program)
			f := testenv.NewFootfall(t, `public_url = "https://library.example/usage"`)
			path := regexp.MustCompile(`/usage/tracker/\S+`).FindString(f.Run("tracker"))
			direct := f.Serve()
			address := freeAddress(t)
			dir := t.TempDir()
			snippet := strings.NewReplacer(
				"http://127.0.0.1:8080", direct.URL, "# CustomLog ${APACHE_LOG_DIR}", "LogFormat \"%h %r %>s\" combined\nCustomLog "+dir,
			).Replace(testenv.Read(t, proxy.snippet))
			settings := strings.Replace(proxy.settings, "access_log off;", "access_log %[1]s/access.log; error_log %[1]s/errors;", 1)
			start(t, address, program, append(proxy.arguments, testenv.Write(t, "proxy.conf", fmt.Sprintf(settings, dir, address, snippet)))...)

			through := *direct
			through.URL = "http://" + address
			message := path + "?url_tim=2025-03-10T09:00:00Z&req_id=192.0.2.7&rft.artnum=7&req_dat="
			for _, agent := range []string{"Firefox", strings.Repeat("long", 20_000)} {
				if got := through.Get(message + agent); got.Status != http.StatusOK {
					t.Errorf("with an agent of %d bytes: %d\n%s", len(agent), got.Status, got.Body)
				}
			}
			direct.Kill()
			if got := through.Get(message); got.Status < http.StatusInternalServerError {
				t.Errorf("while Footfall is down: %d", got.Status)
			}
			through.Get("/usage/method")

			var logs string
			testenv.Eventually(t, "another request to show in both logs", func() bool {
				access := testenv.Read(t, filepath.Join(dir, "access.log"))
				errors := testenv.Read(t, filepath.Join(dir, "errors"))
				logs = access + errors
				return strings.Contains(access, "/usage/method") && strings.Contains(errors, "refused")
			})
			if strings.Contains(logs, filepath.Base(path)) || strings.Contains(logs, "192.0.2.7") {
				t.Errorf("the logs hold the secret or the address:\n%.2000s", logs)
			}
		})
	}
}
