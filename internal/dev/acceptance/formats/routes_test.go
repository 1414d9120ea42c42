package formats

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// everyFormat returns a short log in each format, each with other requests.
func everyFormat(t *testing.T) (logs []string) {
	t.Helper()
	withMessage := simulate.Format{Line: func(r simulate.Request) string {
		return `{"message":"handled request",` + simulate.NginxJSON.Line(r)[1:]
	}}
	o := day()
	o.Lines = 100
	for _, format := range append(simulate.Formats(), withMessage) {
		o.Seed++
		logs = append(logs, written(t, format, o))
	}
	return logs
}

func TestEveryFormatByEveryRoute(t *testing.T) {
	logs := everyFormat(t)
	var files []string
	for i, log := range logs {
		if tools := []string{"gzip", "bzip2", "xz", "zstd"}; i%2 == 0 {
			log = testenv.Packed(t, tools[i/2%len(tools)], log)
		}
		files = append(files, testenv.Write(t, "access.log", log))
	}
	reference := testenv.NewFootfall(t, eprints)
	reference.Run(append([]string{"import"}, files...)...)
	want := reference.AllCounts()
	same := func(t *testing.T, f *testenv.Footfall) {
		t.Helper()
		f.SameCounts(want)
		if r := imported(t, f, "", files...); r.Stored > 0 || r.Revised > 0 || r.Unreadable > 0 || r.Duplicate == 0 {
			t.Errorf("the files hold other events: %+v", r)
		}
	}
	onKafka := func(t *testing.T) (*testenv.Footfall, testenv.Topics) {
		t.Helper()
		k, f := testenv.Kafka(t), testenv.NewFootfall(t, eprints)
		f.Env = k.Env()
		return f, k
	}

	t.Run("serve", func(t *testing.T) {
		t.Parallel()
		f := testenv.NewFootfall(t, eprints)
		server := f.Serve(files...)
		testenv.Eventually(t, "the counts", func() bool { return f.Counts("counter5") == want["counter5"] })
		server.Kill()
		same(t, f)
	})
	t.Run("ship", func(t *testing.T) {
		t.Parallel()
		f, _ := onKafka(t)
		f.Run(append([]string{"ship", "--once"}, files...)...)
		f.Run("work", "--once")
		same(t, f)
	})
	t.Run("raw lines", func(t *testing.T) {
		t.Parallel()
		f, k := onKafka(t)
		f.Run("work", "--once")
		// One partition keeps headers and split lines in their order.
		kcat := exec.Command(testenv.Tool(t, "kcat"), "-b", k.Broker, "-P", "-t", k.Raw, "-p", "0")
		kcat.Stdin = strings.NewReader(strings.Join(logs, ""))
		if out, err := kcat.CombinedOutput(); err != nil {
			t.Fatal(err, string(out))
		}
		f.Run("work", "--once")
		same(t, f)
	})
}

func TestAFollowedLogKeepsItsFieldsOverARestart(t *testing.T) {
	o := day()
	o.Lines = 300
	log := written(t, formatNamed("iis"), o) // its columns are not the standard ones
	half := strings.LastIndex(log[:len(log)/2], "\n") + 1
	path := testenv.Write(t, "u_ex.log", "")
	f, reference := testenv.NewFootfall(t, eprints), testenv.NewFootfall(t, eprints)
	for _, text := range []string{log[:half], log} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		imported(t, reference, text)
		want, server := reference.Counts("counter5"), f.Serve(path)
		testenv.Eventually(t, "the counts", func() bool { return f.Counts("counter5") == want })
		server.Kill()
	}
}
