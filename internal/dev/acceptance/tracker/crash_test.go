package tracker

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// A sender makes up for the requests that failed in one stretch of time, which are given by their indexes.
type sender func(t *testing.T, address string, stretch []simulate.Request, failed []int)

// retrying sends each failed message again as it was, as DSpace and Hyrax do.
func retrying(t *testing.T, address string, stretch []simulate.Request, failed []int) {
	inParallel(len(failed), func(i int) { deliver(t, http.MethodGet, address+"?"+message(stretch[failed[i]]).Encode()) })
}

// replaying sends all since the first failure again without its URL, as EPrints does.
func replaying(t *testing.T, address string, stretch []simulate.Request, failed []int) {
	again := stretch[failed[0]:]
	inParallel(len(again), func(i int) {
		replay := message(again[i])
		replay.Set("svc_dat", "")
		deliver(t, http.MethodHead, address+"?"+replay.Encode())
	})
}

// sendThroughCrashes kills the receiver in the middle of each stretch, while messages are under way.
func sendThroughCrashes(t *testing.T, path string, reported []simulate.Request, start func() *testenv.Server) {
	t.Helper()
	server := start()
	senders := []sender{retrying, replaying}
	for round, stretch := range slices.Collect(slices.Chunk(reported, len(reported)/4+1)) {
		var answered atomic.Int64
		statuses := make([]int, len(stretch))
		inParallel(len(stretch), func(i int) {
			statuses[i] = send(http.MethodGet, server.URL+path+"?"+message(stretch[i]).Encode())
			if answered.Add(1) == int64(len(stretch)/2) {
				server.Kill()
			}
		})
		var failed []int
		for i, status := range statuses {
			if status != http.StatusOK {
				failed = append(failed, i)
			}
		}
		if len(failed) == 0 {
			t.Fatal("no message failed, so the crash shows nothing")
		}
		noAddress(t, server.Stdout()+server.Stderr(), stretch)
		server = start()
		senders[round%len(senders)](t, server.URL+path, stretch, failed)
	}
	server.Kill()
}

// isSecondFile finds what a replay cannot tell from a double click on the first file.
func isSecondFile(r simulate.Request) bool {
	return r.Kind == simulate.Download && !strings.HasSuffix(r.Target[:strings.LastIndexByte(r.Target, '/')], "/1")
}

func TestCrashesLoseAndDoubleNothing(t *testing.T) {
	log, reported := month(2500, isSecondFile)
	want := countsOfLog(t, eprints, log)
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(eprints)
		f.Serve().Kill() // This makes the store.
		sendThroughCrashes(t, trackerPath(f), reported, func() *testenv.Server { return f.Serve() })
		sameCounts(t, f.Counts("counter5"), want)
		noAddress(t, f.Run("export", "events"), reported)
	})
	t.Run("kafka", func(t *testing.T) {
		topics := testenv.Kafka(t)
		worker := testenv.NewFootfall(t, eprints)
		shipper := testenv.NewFootfall(t, eprints)
		worker.Env = topics.Env()
		shipper.Env = topics.Env()
		// The address is printed on one host and used on another, which has only the key.
		path := trackerPath(worker)
		testenv.Must(t, os.WriteFile(filepath.Join(shipper.Dir, "key"), []byte(testenv.Read(t, filepath.Join(worker.Dir, "key"))), 0o600))
		sendThroughCrashes(t, path, reported, func() *testenv.Server { return shipper.Listen("ship") })
		worker.Run("work", "--once", "--stage", "count")
		sameCounts(t, worker.Counts("counter5"), want)
		topic, err := exec.Command(testenv.Tool(t, "kcat"), "-b", topics.Broker, "-C", "-e", "-q", "-t", topics.Events).Output()
		testenv.Must(t, err)
		if !strings.Contains(string(topic), "Mozilla") {
			t.Fatal("the topic was not read")
		}
		noAddress(t, string(topic), reported)
	})
}
