package main

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// At the default of a million lines, the provider has 1,000 repositories, a million documents and 20 million events.
const (
	providerEvents    = 20   // for each line
	documentsEach     = 1000 // in a repository
	providerWorkers   = 4
	liveRate          = 100 // events a second
	liveSeconds       = 60
	providerQuestions = 20
	// A worker logs the whole passes of a month only from this size on.
	fewestProviderEvents = 100_000
)

// benchProvider fills stores through one worker and through four, and measures what a full month costs.
func benchProvider(b *bench) error {
	events := providerEvents * b.month.Lines
	if events < fewestProviderEvents {
		return fmt.Errorf("the section provider needs -lines %d or more", fewestProviderEvents/providerEvents)
	}
	var tenth, full time.Duration
	err := b.withProvider(events/10, func(p *provider) error {
		return p.fill(1, func(f *filled) (err error) {
			tenth, err = f.liveCost()
			return err
		})
	})
	if err != nil {
		return err
	}
	return b.withProvider(events, func(p *provider) error {
		var busiest time.Duration
		err := p.fill(providerWorkers, func(f *filled) error {
			busiest = slices.Max(f.cpu)
			if err := f.checkCounts(); err != nil {
				return err
			}
			return f.edit()
		})
		if err != nil {
			return err
		}
		return p.fill(1, func(f *filled) (err error) {
			b.atMost("CPU time of the busiest of four workers, against a single one", 100*busiest.Seconds()/f.cpu[0].Seconds(), 35, "%")
			for _, step := range []func() error{f.checkCounts, f.size, f.pages} {
				if err := step(); err != nil {
					return err
				}
			}
			full, err = f.liveCost()
			if err != nil {
				return err
			}
			b.atMost("CPU time of a new event, against a month a tenth as full", full.Seconds()/tenth.Seconds(), 2, "times")
			return f.streamBesidePass()
		})
	})
}

// filled is a store in which some workers, who still run, have stored and counted a provider's events.
type filled struct {
	*provider
	db      *database
	workers []*site
	cpu     []time.Duration // of each, until the month was exact
}

// fill has some workers store the topic and count it exactly, and then calls use.
func (p *provider) fill(workers int, use func(*filled) error) (err error) {
	f := &filled{provider: p}
	f.db, err = newDatabase()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.db.drop()) }()
	for _, path := range p.catalogs {
		if err := p.run("catalog", "import", path, f.db.flag); err != nil {
			return err
		}
	}
	began := time.Now()
	for range workers {
		w, err := p.listen("work", slices.Concat([]string{"--stage=count", f.db.flag}, p.kafka(), p.common))
		if err != nil {
			return err
		}
		defer w.stop()
		f.workers = append(f.workers, w)
	}
	if err := f.await(fmt.Sprintf("SELECT count() >= %d FROM $db.verdicts", p.written)); err != nil {
		return err
	}
	if err := f.awaitExact(); err != nil {
		return err
	}
	fmt.Fprintf(p.out, "Workers: %d. Stored and counted exactly in %.1f µs an event.\n", workers, time.Since(began).Seconds()*1e6/float64(p.written))
	for _, w := range f.workers {
		cpu, err := cpuSoFar(w.cmd.Process.Pid)
		if err != nil {
			return err
		}
		fmt.Fprintf(p.out, "A worker took %.0f s of CPU.\n", cpu.Seconds())
		f.cpu = append(f.cpu, cpu)
	}
	err = use(f)
	var peak int64
	for _, w := range f.workers {
		peak = max(peak, peakSoFar(w.cmd.Process.Pid))
	}
	p.atMost("Peak memory of a worker", float64(peak)/megabyte, 500, "MB")
	return err
}

// await waits until a query gives a number above 0.
func (f *filled) await(query string) error {
	return f.awaitDone(func() (bool, error) {
		n, err := f.db.number(query)
		return n > 0, err
	})
}

func (f *filled) awaitDone(isDone func() (bool, error)) error {
	for deadline := time.Now().Add(2 * time.Hour); time.Now().Before(deadline); time.Sleep(time.Second) {
		if done, err := isDone(); done || err != nil {
			return err
		}
		if slices.ContainsFunc(f.workers, func(w *site) bool { return peakSoFar(w.cmd.Process.Pid) == 0 }) {
			return errors.New("a worker has ended")
		}
	}
	return errors.New("the workers did not finish")
}

// awaitLive waits until the live events up to a number of all events have their verdicts.
func (f *filled) awaitLive(events int) error {
	day := f.month.Start.Unix()/secondsInDay + liveDay
	return f.await(fmt.Sprintf("SELECT uniqExact(id) >= %d FROM $db.verdicts WHERE day = %d", events-f.backlog, day))
}

func (f *filled) awaitExact() error {
	return f.await(`SELECT count() FROM $db.passes FINAL
		WHERE rules != '' AND (settled, written) IN (SELECT sum(events), sum(verdicts) FROM $db.marks WHERE total)`)
}

func (f *filled) checkCounts() error {
	rows, _, err := f.counts(append([]string{f.db.flag}, f.common...)...)
	if total := rows.sum(); err == nil && total.Views+total.Downloads != f.written {
		return fmt.Errorf("%d views and downloads are counted, of %d", total.Views+total.Downloads, f.written)
	}
	return err
}

// size leaves out the catalog, which does not grow with the events.
func (f *filled) size() error {
	bytes, err := f.db.number("SELECT sum(bytes_on_disk) FROM system.parts WHERE active AND database = '$db' AND table NOT IN ('catalog', 'shelves')")
	if err == nil {
		f.atMost("On disk for an event, as the server has merged them by now", float64(bytes)/float64(f.written), 120, "bytes")
	}
	return err
}

func (f *filled) pages() error {
	server, err := f.serve(append([]string{f.db.flag}, f.common...))
	if err != nil {
		return err
	}
	defer server.stop()
	front, err := server.get("/")
	if err != nil {
		return err
	}
	f.atMost("The first / after the start of serve", front.Seconds()*1000, 300, "ms")
	first, err := server.get("/documents/r0/1000")
	if err != nil {
		return err
	}
	f.atMost("A document's page right after it", first.Seconds()*1000, 50, "ms")
	whole, err := server.get("/?list=documents")
	if err != nil {
		return err
	}
	fmt.Fprintf(f.out, "A large site shows its totals first. The rankings came %.1f s later.\n", whole.Seconds())
	server.awaitQuiet()
	var times []time.Duration
	for i := range providerQuestions {
		took, err := server.get(fmt.Sprintf("/documents/r%d/%d", i%f.repositories, i+1))
		if err != nil {
			return err
		}
		times = append(times, took)
	}
	slices.Sort(times)
	f.atMost("A document's page from then on, each in another repository: median", percentile(times, 50).Seconds()*1000, 50, "ms")
	fmt.Fprintf(f.out, "The slowest took %d ms.\n", slices.Max(times).Milliseconds())
	server.stop()
	fmt.Fprintf(f.out, "Peak memory of serve: %d MB.\n", server.memory/megabyte)
	return nil
}
