package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

// At the default of a million lines, the provider has 1,000 repositories, a million documents and 20 million events.
const (
	providerEvents    = 20   // for each line
	documentsEach     = 1000 // in a repository
	providerWorkers   = 4
	liveRate          = 100 // events a second
	liveSeconds       = 60
	providerQuestions = 20
)

// provider is a simulated national provider, whose events all go through Kafka.
type provider struct {
	*bench
	repositories int
	broker       string
	topic        string
	log          string
	common       []string // the flags of every command
	written      int      // the events so far
}

// benchProvider fills stores through one worker and through four, and measures what a full month costs.
func benchProvider(b *bench) error {
	events := providerEvents * b.month.Lines
	tenth, err := b.providerRun(events/10, 1, (*provider).live)
	if err != nil {
		return err
	}
	var alone time.Duration
	full, err := b.providerRun(events, 1, func(p *provider, db *database, workers []*site) (time.Duration, error) {
		alone, _ = cpuSoFar(workers[0].cmd.Process.Pid)
		if err := p.inspect(db); err != nil {
			return 0, err
		}
		return p.live(db, workers)
	})
	if err != nil {
		return err
	}
	b.atMost("CPU time of a new event, against a month a tenth as full", full.Seconds()/tenth.Seconds(), 2, "times")
	_, err = b.providerRun(events, providerWorkers, func(_ *provider, _ *database, workers []*site) (time.Duration, error) {
		var most time.Duration
		for _, w := range workers {
			cpu, err := cpuSoFar(w.cmd.Process.Pid)
			if err != nil {
				return 0, err
			}
			fmt.Fprintf(b.out, "A worker took %.0f s of CPU, and the single one %.0f s.\n", cpu.Seconds(), alone.Seconds())
			most = max(most, cpu)
		}
		b.atMost("CPU time of the busiest of four workers, against a single one", 100*most.Seconds()/alone.Seconds(), 35, "%")
		return 0, nil
	})
	return err
}

// providerRun has some workers store and count a month, and then calls then while they run.
func (b *bench) providerRun(events, workers int, then func(*provider, *database, []*site) (time.Duration, error)) (_ time.Duration, err error) {
	db, err := newDatabase()
	if err != nil {
		return 0, err
	}
	data := filepath.Join(b.scratch, db.name)
	p := &provider{bench: b, repositories: max(1, b.month.Lines/documentsEach), topic: db.name, log: data + ".log", common: []string{"--data=" + data}}
	p.broker = cmp.Or(os.Getenv("FOOTFALL_TEST_KAFKA"), "127.0.0.1:19092")
	defer func() { err = errors.Join(err, removeTopic(p.broker, p.topic), db.drop()) }()
	fmt.Fprintf(b.out, "\n%d simulated events of %d repositories with %d documents each; workers: %d.\n", events, p.repositories, documentsEach, workers)
	if err := p.prepare(data, db); err != nil {
		return 0, err
	}
	if err := p.ship(events); err != nil {
		return 0, err
	}
	began := time.Now()
	running, err := p.start(db, workers)
	for _, w := range running {
		defer w.stop()
	}
	if err == nil {
		err = p.await(db, running)
	}
	if err != nil {
		return 0, err
	}
	fmt.Fprintf(b.out, "Stored and counted in %.1f µs an event.\n", time.Since(began).Seconds()*1e6/float64(events))
	var peak int64
	for _, w := range running {
		peak = max(peak, peakSoFar(w.cmd.Process.Pid))
	}
	b.atMost("Peak memory of a worker", float64(peak)/megabyte, 500, "MB")
	return then(p, db, running)
}

func (p *provider) run(args ...string) error {
	_, _, err := measure(p.footfall, slices.Concat(args, p.common)...)
	return err
}

func (p *provider) kafka() []string {
	return []string{"--kafka=" + p.broker, "--events-topic=" + p.topic}
}

// prepare writes the settings, in which each repository has a path of its own, and imports the catalog.
func (p *provider) prepare(data string, db *database) error {
	var settings, catalog strings.Builder
	catalog.WriteString("repository,document,title,authors\n")
	for r := range p.repositories {
		fmt.Fprintf(&settings, "[[repository]]\nname = \"r%d\"\nplatform = \"eprints\"\nbase_url = \"https://repositories.example/r%[1]d\"\n", r)
		for d := 1; d <= documentsEach; d++ {
			fmt.Fprintf(&catalog, "r%d,%d,Simulated paper %[2]d of repository %[1]d,Author %[1]d-%[3]d\n", r, d, d%200)
		}
	}
	err := errors.Join(os.MkdirAll(data, 0o700), os.WriteFile(filepath.Join(data, "footfall.toml"), []byte(settings.String()), 0o600),
		os.WriteFile(data+".csv", []byte(catalog.String()), 0o600))
	if err != nil {
		return err
	}
	return p.run("catalog", "import", data+".csv", db.flag)
}

// appendEvents writes the next events. Each reader has a network of its own, and views a document and downloads it.
func (p *provider) appendEvents(n int) error {
	file, err := os.OpenFile(p.log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	const agent, secondsInMonth = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0", 28 * 24 * 3600
	out := bufio.NewWriter(file)
	for range n {
		reader := p.written / 2
		scattered := uint64(reader) * 0x9e3779b97f4a7c15 >> 16
		// The product of two even draws favours the first documents.
		document := 1 + (scattered>>10%documentsEach)*(scattered>>20%documentsEach)/documentsEach
		at := p.month.Start.Add(time.Duration(reader%secondsInMonth+p.written%2) * time.Second)
		target := fmt.Sprintf("/r%d/id/eprint/%d/", scattered%uint64(p.repositories), document)
		size := 9000 + document
		if p.written%2 == 1 {
			target += "1/paper.pdf"
			size *= 100
		}
		fmt.Fprintf(out, `2001:%x:%x::1 - - [%s] "GET %s HTTP/2.0" 200 %d "https://search.example/" %q`+"\n",
			reader>>16, reader&0xffff, at.Format("02/Jan/2006:15:04:05 -0700"), target, size, agent)
		p.written++
	}
	return errors.Join(out.Flush(), file.Close())
}

func (p *provider) ship(events int) error {
	if err := p.appendEvents(events); err != nil {
		return err
	}
	return p.run(append([]string{"ship", "--once", p.log}, p.kafka()...)...)
}

func (p *provider) start(db *database, workers int) (running []*site, err error) {
	for range workers {
		w, err := p.listen("work", slices.Concat([]string{"--stage=count", db.flag}, p.kafka(), p.common))
		if err != nil {
			return running, err
		}
		running = append(running, w)
	}
	return running, nil
}

// await waits until every event has a verdict. The next whole pass may be an hour away.
func (p *provider) await(db *database, workers []*site) error {
	for deadline := time.Now().Add(2 * time.Hour); time.Now().Before(deadline); time.Sleep(500 * time.Millisecond) {
		if n, err := db.number("SELECT count() FROM $db.verdicts"); err != nil || n >= p.written {
			return err
		}
		if slices.ContainsFunc(workers, func(w *site) bool { return peakSoFar(w.cmd.Process.Pid) == 0 }) {
			return errors.New("a worker has ended")
		}
	}
	return errors.New("the workers did not finish")
}

// live sends events at a steady rate, and returns the worker's CPU time for them.
func (p *provider) live(db *database, workers []*site) (time.Duration, error) {
	shipper, err := p.listen("ship", slices.Concat([]string{p.log}, p.kafka(), p.common))
	if err != nil {
		return 0, err
	}
	defer shipper.stop()
	shipper.awaitQuiet()
	before, err := cpuSoFar(workers[0].cmd.Process.Pid)
	if err != nil {
		return 0, err
	}
	var watchers errgroup.Group
	waits := make([]time.Duration, liveSeconds/10)
	for second := range liveSeconds {
		if err := p.appendEvents(liveRate); err != nil {
			return 0, err
		}
		if second%10 == 9 {
			sent, then := time.Now(), *p
			watchers.Go(func() error {
				defer func() { waits[second/10] = time.Since(sent) }()
				return then.await(db, workers)
			})
		}
		time.Sleep(time.Second)
	}
	if err := watchers.Wait(); err != nil {
		return 0, err
	}
	p.atMost(fmt.Sprintf("At %d events a second, the longest wait until they are counted", liveRate), slices.Max(waits).Seconds(), 60, "s")
	after, err := cpuSoFar(workers[0].cmd.Process.Pid)
	fmt.Fprintf(p.out, "The worker's CPU time for each, without the server's: %.0f µs.\n", (after-before).Seconds()*1e6/(liveRate*liveSeconds))
	return after - before, err
}

// inspect settles and checks the counts, and measures the size on disk and the pages.
func (p *provider) inspect(db *database) error {
	rows, took, err := p.counts(append([]string{db.flag}, p.common...)...)
	if err != nil {
		return err
	}
	if total := rows.sum(); total.Views+total.Downloads != p.written {
		return fmt.Errorf("%d views and downloads are counted, of %d", total.Views+total.Downloads, p.written)
	}
	fmt.Fprintf(p.out, "counts, with the whole pass that was due: %.1f µs an event.\n", took.wall.Seconds()*1e6/float64(p.written))
	if err := db.exec("OPTIMIZE TABLE $db.events FINAL", "OPTIMIZE TABLE $db.verdicts FINAL"); err != nil {
		return err
	}
	bytes, err := db.number("SELECT sum(bytes_on_disk) FROM system.parts WHERE active AND database = '$db' AND table NOT IN ('catalog', 'shelves')")
	if err != nil {
		return err
	}
	p.atMost("On disk for an event, merged", float64(bytes)/float64(p.written), 120, "bytes")
	server, err := p.serve(append([]string{db.flag}, p.common...))
	if err != nil {
		return err
	}
	defer server.stop()
	front, err := server.get("/")
	if err != nil {
		return err
	}
	p.atMost("The first / after the start of serve", front.Seconds()*1000, 300, "ms")
	var times []time.Duration
	for i := range providerQuestions {
		took, err := server.get(fmt.Sprintf("/documents/r%d/%d", i%p.repositories, i+1))
		if err != nil {
			return err
		}
		times = append(times, took)
	}
	slices.Sort(times)
	p.atMost("A document's page, median", percentile(times, 50).Seconds()*1000, 50, "ms")
	return nil
}
