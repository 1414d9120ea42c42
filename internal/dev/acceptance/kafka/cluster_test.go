//go:build faults

package kafka_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var seed = flag.Uint64("seed", 1, "decides the traffic, the order of the faults and their moments")

const (
	// goOnWithin is how soon the others must have stored what came after a fault.
	goOnWithin = 45 * time.Second
	turnLines  = 1200
)

// A provider is three brokers, three workers, a shipper and a store on two nodes, with a harvester at its feed.
// Beside it, plain imports the same lines into SQLite.
type provider struct {
	t         *testing.T
	dice      *rand.Rand
	topics    testenv.Topics
	brokers   []*testenv.KafkaServer
	nodes     []*testenv.ClickHouseServer
	stores    []string // the store's URL through each node
	home      *testenv.Footfall
	workers   []*testenv.Server
	harvester harvester
	log       *os.File
	lines     []string // not yet written
	plain     *testenv.Footfall
}

// A fault is begun, and ended once the others have gone on. Nothing can go on during an outage.
type fault struct {
	name       string
	begin, end func()
	outage     bool
}

func TestAnyOneMayFail(t *testing.T) {
	p := newProvider(t)
	faults := p.faults()
	p.lines = slices.Collect(strings.Lines(traffic(t, (len(faults)+1)*turnLines, *seed)))
	p.dice.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	p.suffer(fault{name: "no fault", begin: func() {}, end: func() {}})
	for _, f := range faults {
		p.suffer(f)
	}

	all := harvester{site: p.plain.Serve(), events: map[string]bool{}}
	if !all.harvest() || len(all.events) < 1000 {
		t.Fatalf("the import's feed has only %d events", len(all.events))
	}
	harvested := func() bool { return p.harvester.harvest() && maps.Equal(p.harvester.events, all.events) }
	testenv.Eventually(t, "the harvester to have every event", harvested)
	want := p.plain.AllCounts()
	p.home.SameCounts(want)

	replay := p.home.Run("work", "--once", "--group", "replay")
	if strings.Contains(replay, "stored") || !strings.Contains(replay, "duplicate") {
		t.Errorf("the replay gave %s", replay)
	}
	p.home.SameCounts(want)
	if !harvested() {
		t.Error("the replay changed the feed's events")
	}
	for _, w := range p.workers {
		if strings.Contains(w.Stderr(), "data was lost") || strings.Contains(w.Stderr(), "min.insync.replicas") {
			t.Errorf("a worker reports a loss, or a topic that is not safe:\n%s", w.Stderr())
		}
	}
}

func newProvider(t *testing.T) *provider {
	p := &provider{t: t, dice: rand.New(rand.NewPCG(*seed, 0)), plain: testenv.NewFootfall(t, eprints)}
	p.topics, p.brokers = testenv.PrivateKafkaCluster(t)
	cluster := testenv.PrivateCluster(t, 2)
	p.nodes, p.stores = cluster.Nodes, cluster.NewStore()
	p.home = host(t, p.topics, p.stores[0], eprints)
	path := testenv.Write(t, "access.log", "")
	var err error
	p.log, err = os.OpenFile(path, os.O_APPEND|os.O_WRONLY, 0)
	testenv.Must(t, err)
	t.Cleanup(func() { p.log.Close() })

	p.home.Run("ship", "--once", path) // makes the key
	p.home.Run("work", "--once")       // makes the raw topic
	copyKey(t, p.home, p.plain)
	shipper := p.home.Listen("ship", path)
	for i := range 3 {
		p.workers = append(p.workers, p.startWorker(i))
	}
	p.harvester = harvester{site: p.home.Serve(), events: map[string]bool{}}
	t.Cleanup(func() {
		if t.Failed() {
			for _, s := range append(p.workers, shipper) {
				t.Logf("%s:\n%s", s.Cmd.Args[1], s.Stderr())
			}
		}
	})
	p.awaitHealth()
	return p
}

// startWorker spreads the workers over the store's nodes.
func (p *provider) startWorker(i int) *testenv.Server {
	return p.home.Listen("work", "--store", p.stores[i%len(p.stores)])
}

func (p *provider) faults() []fault {
	signal := func(process *os.Process, s syscall.Signal) { testenv.Must(p.t, process.Signal(s)) }
	var faults []fault
	for i, node := range p.nodes {
		faults = append(faults, fault{
			name:   fmt.Sprint("ClickHouse ", i+1, " killed"),
			begin:  node.Kill,
			end:    func() { p.awaitAilingWorker(); node.Start() },
			outage: true,
		})
	}
	frozen := p.nodes[p.dice.IntN(len(p.nodes))]
	faults = append(faults, fault{
		name:   "ClickHouse frozen",
		begin:  func() { signal(frozen.Process, syscall.SIGSTOP) },
		end:    func() { p.awaitAilingWorker(); signal(frozen.Process, syscall.SIGCONT) },
		outage: true,
	})
	for i, broker := range p.brokers {
		faults = append(faults, fault{
			name:  fmt.Sprint("broker ", i+1, " killed"),
			begin: broker.Kill,
			end:   broker.Start,
		}, fault{
			name:  fmt.Sprint("broker ", i+1, " frozen"),
			begin: func() { signal(broker.Process, syscall.SIGSTOP) },
			end:   func() { signal(broker.Process, syscall.SIGCONT) },
		}, fault{
			name:  fmt.Sprint("worker ", i+1, " killed"),
			begin: func() { p.workers[i].Kill() },
			end:   func() { p.workers[i] = p.startWorker(i) },
		}, fault{
			name:  fmt.Sprint("worker ", i+1, " frozen"),
			begin: func() { signal(p.workers[i].Cmd.Process, syscall.SIGSTOP) },
			end:   func() { signal(p.workers[i].Cmd.Process, syscall.SIGCONT) },
		})
	}
	return faults
}

// suffer lets a fault strike while lines are under way, and writes more lines after it.
func (p *provider) suffer(f fault) {
	turn := p.lines[:min(turnLines, len(p.lines))]
	p.lines = p.lines[len(turn):]
	third := len(turn) / 3
	p.plain.Run("import", testenv.Write(p.t, "access.log", strings.Join(turn, "")))
	wantEvents, wantCounts := storedEvents(p.plain), p.plain.Counts("counter5")

	kcat(p.t, p.topics, strings.Join(turn[:third], ""), "-P", "-t", p.topics.Raw, "-X", "acks=all", "-X", "sticky.partitioning.linger.ms=0")
	p.write(turn[third : 2*third])
	time.Sleep(time.Duration(p.dice.IntN(1500)) * time.Millisecond)
	began := time.Now()
	f.begin()
	p.write(turn[2*third:])
	if f.outage {
		f.end()
		began = time.Now()
	}
	p.await("the events after "+f.name, func() bool { return storedEvents(p.home) == wantEvents })
	stored := time.Since(began)
	p.await("the counts after "+f.name, func() bool { return p.home.Counts("counter5") == wantCounts })
	p.t.Logf("%s: stored after %.0f s", f.name, stored.Seconds())
	if stored > goOnWithin {
		p.t.Errorf("%s: the others did not go on within %s", f.name, goOnWithin)
	}
	if !f.outage {
		f.end()
	}
	for _, broker := range p.brokers {
		broker.AwaitBrokers(len(p.brokers))
	}
	p.awaitHealth()
}

func (p *provider) write(lines []string) {
	_, err := p.log.WriteString(strings.Join(lines, ""))
	testenv.Must(p.t, err)
}

// await keeps the harvester running while it waits, and leaves the processor to the servers in between.
func (p *provider) await(what string, done func() bool) {
	testenv.Eventually(p.t, what, func() bool {
		p.harvester.harvest()
		time.Sleep(500 * time.Millisecond)
		return done()
	})
}

func storedEvents(f *testenv.Footfall) int {
	return strings.Count(f.Run("export", "events"), "\n")
}

func ailing(w *testenv.Server) bool { return w.Get("/healthz").Status != http.StatusOK }

func (p *provider) awaitHealth() {
	testenv.Eventually(p.t, "the workers to be healthy", func() bool { return !slices.ContainsFunc(p.workers, ailing) })
}

func (p *provider) awaitAilingWorker() {
	testenv.Eventually(p.t, "a worker to fail /healthz", func() bool { return slices.ContainsFunc(p.workers, ailing) })
}
