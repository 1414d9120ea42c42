package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store/clickhouse"
)

// stream sends events at a steady rate for a minute. It returns the longest wait until they were counted, and
// the CPU time that the worker and the ClickHouse server took meanwhile.
func (f *filled) stream() (longest, worker, server time.Duration, err error) {
	log := fmt.Sprintf("%s-%d.log", f.data, f.written)
	if err := f.appendEvents(log, 0); err != nil {
		return 0, 0, 0, err
	}
	data, err := f.newShipper()
	if err != nil {
		return 0, 0, 0, err
	}
	shipper, err := f.listen("ship", append([]string{log, "--data=" + data}, f.kafka()...))
	if err != nil {
		return 0, 0, 0, err
	}
	defer shipper.stop()
	shipper.awaitQuiet()
	workerBefore, serverBefore, err := f.cpuNow()
	if err != nil {
		return 0, 0, 0, err
	}
	var watchers errgroup.Group
	waits := make([]time.Duration, liveSeconds/10)
	for second := range liveSeconds {
		if err := f.appendEvents(log, liveRate); err != nil {
			return 0, 0, 0, err
		}
		if second%10 == 9 {
			sent := time.Now()
			events := f.written
			watchers.Go(func() error {
				defer func() { waits[second/10] = time.Since(sent) }()
				return f.awaitLive(events)
			})
		}
		time.Sleep(time.Second)
	}
	if err := watchers.Wait(); err != nil {
		return 0, 0, 0, err
	}
	worker, server, err = f.cpuNow()
	return slices.Max(waits), worker - workerBefore, server - serverBefore, err
}

// newShipper returns the data directory of a shipper that has sent nothing. One that has would take
// the simulated lines, which are dated before its start, for lines that it reads again.
func (f *filled) newShipper() (string, error) {
	data, err := os.MkdirTemp(filepath.Dir(f.data), "shipper")
	if err != nil {
		return "", err
	}
	for _, name := range []string{"key", "footfall.toml"} {
		content, err := os.ReadFile(filepath.Join(f.data, name))
		if err != nil {
			return "", err
		}
		if err := os.WriteFile(filepath.Join(data, name), content, 0o600); err != nil {
			return "", err
		}
	}
	return data, nil
}

func (f *filled) cpuNow() (worker, server time.Duration, err error) {
	worker, err = cpuSoFar(f.workers[0].cmd.Process.Pid)
	if err != nil {
		return 0, 0, err
	}
	micros, err := f.db.number("SELECT sum(value) FROM system.events WHERE event IN ('UserTimeMicroseconds', 'SystemTimeMicroseconds')")
	return worker, time.Duration(micros) * time.Microsecond, err
}

// liveCost returns the CPU time of a minute's events between two whole passes.
func (f *filled) liveCost() (time.Duration, error) {
	// The merges after a large load are no cost of the new events.
	if err := f.await("SELECT count() = 0 FROM system.merges WHERE database = '$db'"); err != nil {
		return 0, err
	}
	longest, worker, server, err := f.stream()
	if err != nil {
		return 0, err
	}
	f.atMost(fmt.Sprintf("At %d events a second, the longest wait until they are counted", liveRate), longest.Seconds(), 60, "s")
	const events = liveRate * liveSeconds
	fmt.Fprintf(f.out, "CPU time for each: %d µs in the worker, and %d µs in the server.\n", worker.Microseconds()/events, server.Microseconds()/events)
	return worker + server, nil
}

// streamBesidePass adds a document to the catalog. The month is not exact by now, so that brings a whole pass.
func (f *filled) streamBesidePass() error {
	passes := len(f.passes())
	if err := f.putDocument(documentsEach+1, 1); err != nil {
		return err
	}
	longest, _, _, err := f.stream()
	if err != nil {
		return err
	}
	f.atMost("The same beside a whole pass", longest.Seconds(), 60, "s")
	pass, err := f.awaitPass(passes)
	fmt.Fprintf(f.out, "That pass took %.1f µs an event.\n", float64(pass.seconds)*1e6/float64(f.written))
	return err
}

// edit changes the size of one file in an exact month. Its document has about the average number of readers.
func (f *filled) edit() error {
	const average = 370
	passes := len(f.passes())
	if err := f.putDocument(average, 100*pageSize(average)+1); err != nil {
		return err
	}
	pass, err := f.awaitPass(passes)
	if err != nil {
		return err
	}
	f.atMost("Events that are judged again after one document is edited", 100*float64(pass.judged)/float64(f.written), 1, "%")
	fmt.Fprintf(f.out, "That took %d s.\n", pass.seconds)
	return nil
}

// putDocument writes to the catalog directly, since "footfall catalog import" would do the counting itself.
func (f *filled) putDocument(id, size int) error {
	ctx := context.Background()
	s, err := clickhouse.Open(ctx, strings.TrimPrefix(f.db.flag, "--store="))
	if err != nil {
		return err
	}
	defer s.Close()
	document := catalog.Document{Repository: "r0", ID: strconv.Itoa(id), Files: []catalog.File{{Name: "paper.pdf", Size: int64(size)}}}
	_, err = catalog.Put(ctx, s, "later csv", []catalog.Document{document})
	return err
}

// loggedPass is a whole pass, as its leader has logged it.
type loggedPass struct {
	time            string
	seconds, judged int
}

var passInLog = regexp.MustCompile(`time=(\S+) .*Counted a month whole.*seconds=(\d+) judged_here=(\d+)`)

// passes returns the workers' whole passes, the earliest first.
func (f *filled) passes() (passes []loggedPass) {
	for _, w := range f.workers {
		for _, line := range passInLog.FindAllStringSubmatch(w.log.String(), -1) {
			seconds, _ := strconv.Atoi(line[2]) // The pattern takes only digits.
			judged, _ := strconv.Atoi(line[3])
			passes = append(passes, loggedPass{line[1], seconds, judged})
		}
	}
	slices.SortFunc(passes, func(a, b loggedPass) int { return strings.Compare(a.time, b.time) })
	return passes
}

// awaitPass waits for the whole pass that comes after so many.
func (f *filled) awaitPass(before int) (loggedPass, error) {
	err := f.awaitDone(func() (bool, error) { return len(f.passes()) > before, nil })
	if err != nil {
		return loggedPass{}, err
	}
	return f.passes()[before], nil
}
