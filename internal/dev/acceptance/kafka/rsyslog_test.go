//go:build faults

package kafka_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// rsyslog is the real one, with the settings of deploy/shippers.
type rsyslog struct {
	t        *testing.T
	dir, log string
	cmd      *exec.Cmd
	written  []string
}

func newRsyslog(t *testing.T, k testenv.Topics) *rsyslog {
	r := &rsyslog{t: t, dir: t.TempDir(), log: filepath.Join(t.TempDir(), "access.log")}
	ours := strings.NewReplacer(
		"kafka.example.org:9092", k.Broker, "footfall.raw", k.Raw, "/var/log/apache2/access.log", r.log, "/var/spool/rsyslog", r.dir,
	).Replace(testenv.Read(t, filepath.Join(testenv.Root(), "deploy", "shippers", "rsyslog.conf")))
	// Debian's rsyslog.conf names the directory so, before it includes ours.
	testenv.Must(t, os.WriteFile(filepath.Join(r.dir, "rsyslog.conf"), []byte("$WorkDirectory "+r.dir+"\n"+ours), 0o600))
	return r
}

func (r *rsyslog) start() {
	repair := exec.Command(filepath.Join(testenv.Root(), "deploy", "shippers", "rsyslog-repair.sh"), filepath.Join(r.dir, "footfall.failed"))
	testenv.Must(r.t, repair.Run())
	cmd := exec.Command(testenv.Tool(r.t, "rsyslogd"), "-n", "-f", filepath.Join(r.dir, "rsyslog.conf"), "-i", "NONE")
	cmd.Stderr = r.t.Output()
	testenv.Must(r.t, cmd.Start())
	r.cmd = cmd
	r.t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
}

func (r *rsyslog) stop() {
	r.t.Helper()
	testenv.Must(r.t, r.cmd.Process.Signal(syscall.SIGTERM))
	kill := time.AfterFunc(90*time.Second, func() { _ = r.cmd.Process.Kill() }) // as systemd does
	defer kill.Stop()
	testenv.Must(r.t, r.cmd.Wait())
}

// write appends numbered lines to the log, and gives a running rsyslog time to take them out of it.
func (r *rsyslog) write(n int) {
	first := len(r.written)
	for i := range n {
		r.written = append(r.written, fmt.Sprintf(`192.0.2.1 - - [29/Mar/2026:10:00:00 +0000] "GET /%d/ HTTP/1.1" 200 5000 "-" "Mozilla/5.0"`, first+i))
	}
	file, err := os.OpenFile(r.log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	testenv.Must(r.t, err)
	defer file.Close()
	_, err = file.WriteString(strings.Join(r.written[first:], "\n") + "\n")
	testenv.Must(r.t, err)
	time.Sleep(3 * time.Second)
}

// awaitAll waits until the topic has every line that was written, or has stopped growing.
func (r *rsyslog) awaitAll(k testenv.Topics, when string) {
	r.t.Helper()
	var missing []string
	for progress := time.Now(); time.Since(progress) < time.Minute; time.Sleep(2 * time.Second) {
		arrived := map[string]bool{}
		for message := range strings.Lines(kcat(r.t, k, "", "-C", "-e", "-q", "-t", k.Raw, "-f", "%s\n")) {
			if message == "\n" { // most messages end with a newline of their own
				continue
			}
			var envelope struct{ Message string }
			testenv.Must(r.t, json.Unmarshal([]byte(message), &envelope))
			arrived[envelope.Message] = true
		}
		before := len(missing)
		missing = slices.DeleteFunc(slices.Clone(r.written), func(line string) bool { return arrived[line] })
		if len(missing) == 0 {
			return
		}
		if len(missing) != before {
			progress = time.Now()
		}
	}
	r.t.Fatalf("%s, %d of %d lines are lost. The first:\n%s", when, len(missing), len(r.written), missing[0])
}

func TestRsyslogLosesNothingOverRestartsInAnOutage(t *testing.T) {
	broker := testenv.PrivateKafka(t, "")
	createTopic(t, broker.Topics, broker.Raw, 2, 1)
	r := newRsyslog(t, broker.Topics)
	r.start()
	r.write(1000)
	r.awaitAll(broker.Topics, "before the outage")

	broker.Kill()
	r.write(30_000) // more than the queue keeps in memory
	r.stop()
	r.write(1000)
	testenv.Must(t, os.Rename(r.log, r.log+".1"))
	r.write(1000)
	r.start()
	r.write(1000)
	r.stop()
	r.start()
	broker.Start()
	r.awaitAll(broker.Topics, "after Kafka was down")

	// Now rsyslog sees no fault, and hands its lines to a client that never gets an answer.
	testenv.Must(t, broker.Process.Signal(syscall.SIGSTOP))
	r.write(5000)
	r.stop()
	broker.Kill()
	r.start()
	broker.Start()
	r.write(1) // rsyslog sends what it saved along with the next line
	r.awaitAll(broker.Topics, "after Kafka hung")
}
