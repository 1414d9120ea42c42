package follow

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// One process, which reopens its log on USR1 and is gone when it is killed.
const nginxSettings = `daemon off; master_process off; pid DIR/nginx.pid; error_log DIR/error;
events {}
http {
	client_body_temp_path DIR/t; proxy_temp_path DIR/t; fastcgi_temp_path DIR/t; uwsgi_temp_path DIR/t; scgi_temp_path DIR/t;
	server { listen ADDRESS; access_log DIR/access.log combined; location / { return 200 "%PDF"; } }
}`

func startNginx(t *testing.T, dir string) (url string, stop func()) {
	t.Helper()
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testenv.Must(t, err)
	address, settings := free.Addr().String(), filepath.Join(dir, "nginx.conf")
	add(t, settings, []byte(strings.NewReplacer("DIR", dir, "ADDRESS", address).Replace(nginxSettings)))
	nginx := exec.CommandContext(t.Context(), testenv.Tool(t, "nginx"), "-p", dir, "-e", filepath.Join(dir, "error"), "-c", settings)
	testenv.Must(t, free.Close())
	testenv.Must(t, nginx.Start())
	// It writes this file once it listens.
	testenv.Eventually(t, "nginx", func() bool {
		_, err := os.Stat(filepath.Join(dir, "nginx.pid"))
		return err == nil
	})
	return "http://" + address, func() {
		testenv.Must(t, nginx.Process.Signal(syscall.SIGQUIT))
		testenv.Must(t, nginx.Wait())
	}
}

// load asks for a new document each time, at most a thousand a second.
func load(ctx context.Context, url string, answered *atomic.Int64) error {
	client := &http.Client{Transport: &http.Transport{}}
	defer client.CloseIdleConnections()
	for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
		request, err := http.NewRequestWithContext(context.WithoutCancel(ctx), http.MethodGet, fmt.Sprintf("%s/%d.pdf", url, answered.Load()), nil)
		if err != nil {
			return err
		}
		request.Header.Set("User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0")
		response, err := client.Do(request)
		if err != nil {
			return err
		}
		_, _ = io.Copy(io.Discard, response.Body)
		_ = response.Body.Close()
		answered.Add(1)
	}
	return nil
}

// logged returns the documents that any file names.
func logged(t *testing.T, log string) map[string]bool {
	t.Helper()
	documents := map[string]bool{}
	paths, _ := filepath.Glob(log + "*")
	for _, path := range paths {
		text := []byte(testenv.Read(t, path))
		if unpacked, err := gzip.NewReader(bytes.NewReader(text)); err == nil {
			text, err = io.ReadAll(unpacked)
			testenv.Must(t, err)
		}
		for _, match := range regexp.MustCompile(`GET (/\d+\.pdf) .*Firefox/140.0"\n`).FindAllSubmatch(text, -1) {
			documents[string(match[1])] = true
		}
	}
	return documents
}

func TestNginxAndLogrotate(t *testing.T) {
	for mode, rules := range map[string]string{
		"rename":       "create\ndelaycompress\npostrotate\nkill -USR1 $(cat DIR/nginx.pid)\nendscript",
		"copytruncate": "copytruncate",
	} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			logrotate, dir := testenv.Tool(t, "logrotate"), t.TempDir()
			testenv.Must(t, os.Chmod(dir, 0o700))
			log, settings := filepath.Join(dir, "access.log"), filepath.Join(dir, "logrotate.conf")
			add(t, settings, []byte(log+" {\nrotate 50\ncompress\n"+strings.ReplaceAll(rules, "DIR", dir)+"\n}\n"))
			url, stopNginx := startNginx(t, dir)
			f := testenv.NewFootfall(t, "[robots]\nbehaviour = false\n")
			s := f.Serve(log)

			var answered atomic.Int64
			ctx, stopLoad := context.WithCancel(t.Context())
			defer stopLoad()
			failed := make(chan error, 1)
			go func() { failed <- load(ctx, url, &answered) }()
			for n := range 9 {
				// Waiting for new lines in the log also waits until nginx has reopened it.
				testenv.Eventually(t, "requests", func() bool {
					info, err := os.Stat(log)
					return len(failed) > 0 || err == nil && info.Size() > 60_000
				})
				if out, err := exec.Command(logrotate, "-f", "-s", filepath.Join(dir, "state"), settings).CombinedOutput(); err != nil {
					t.Fatalf("logrotate: %v\n%s", err, out)
				}
				switch n {
				case 3:
					s.Kill()
				case 6:
					s = f.Serve(log)
				}
			}
			stopLoad()
			testenv.Must(t, <-failed)
			stopNginx()

			// What nginx writes between logrotate's copy and its truncation is in no
			// file. Footfall may have seen it in time, or not.
			documents := logged(t, log)
			missing := int(answered.Load()) - len(documents)
			t.Logf("%d requests, of which logrotate lost %d", answered.Load(), missing)
			if mode == "rename" && missing != 0 {
				t.Errorf("%d requests are in no file", missing)
			}
			var downloads map[string]int
			testenv.Eventually(t, "every request in the counts", func() bool {
				if s.Ended() {
					t.Fatal(s.Stderr())
				}
				var rows []struct {
					Document  string
					Downloads int
				}
				testenv.Must(t, json.Unmarshal([]byte(f.Run("counts", "--standard", "awstats", "--format", "json")), &rows))
				downloads = map[string]int{}
				for _, row := range rows {
					downloads[row.Document] += row.Downloads
				}
				for document := range documents {
					if downloads[document] == 0 {
						return false
					}
				}
				return true
			})
			for document, n := range downloads {
				if n != 1 || len(downloads) > int(answered.Load()) {
					t.Fatalf("%s has %d downloads; %d documents are counted", document, n, len(downloads))
				}
			}
			if r := s.Get("/healthz"); r.Status != http.StatusOK {
				t.Errorf("%s\n%s", r.Body, s.Stderr())
			}
			terminate(t, s)
		})
	}
}
