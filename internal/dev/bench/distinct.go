package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// madeUp holds the fields of a log line that a visitor can choose.
type madeUp struct{ address, login, path, referrer, agent string }

// memoryCase changes one field of the request with a number.
type memoryCase struct {
	name   string
	share  int // It has the month's lines divided by this.
	change func(r *madeUp, n int)
}

var memoryCases = []memoryCase{
	{"distinct agents", 2, func(r *madeUp, n int) { r.agent += fmt.Sprintf(" Build/%d", n) }},
	{"distinct long agents", 2, func(r *madeUp, n int) { r.agent += fmt.Sprintf(" Build/%d%s", n, strings.Repeat(" Extra", 70)) }},
	{"distinct paths", 2, func(r *madeUp, n int) { r.path = fmt.Sprintf("/id/eprint/%d/1/paper-%[1]d.pdf", n+1) }},
	{"distinct referrers", 2, func(r *madeUp, n int) { r.referrer = fmt.Sprintf("https://site-%d.example.org/", n) }},
	{"distinct logins", 2, func(r *madeUp, n int) { r.login = fmt.Sprintf("user%d", n) }},
	{"events of one network", 1, func(r *madeUp, n int) { r.address = fmt.Sprintf("198.51.100.%d", n%251) }},
}

// benchMemory measures what visitors can make large, at one and ten times the usual size.
func benchMemory(b *bench) error {
	for _, c := range memoryCases {
		lines := b.month.Lines / c.share
		usual, err := b.memoryRun(c, lines)
		if err != nil {
			return err
		}
		tenfold, err := b.memoryRun(c, 10*lines)
		if err != nil {
			return err
		}
		b.atMost("CPU time for ten times as many", tenfold.cpu.Seconds()/usual.cpu.Seconds(), 15, "times")
	}
	return nil
}

// memoryRun imports a case and asks for its counts. It returns the import's cost.
func (b *bench) memoryRun(c memoryCase, lines int) (cost, error) {
	log := logFile{filepath.Join(b.scratch, "memory.log"), lines, []string{"--platform=eprints"}}
	if err := c.write(log, b.month.Start); err != nil {
		return cost{}, fmt.Errorf("cannot write the log of %s: %w", c.name, err)
	}
	result, err := b.importAfresh(log)
	if err != nil {
		return cost{}, err
	}
	rows, counting, err := b.counts("--data=" + b.freshData())
	if err != nil {
		return cost{}, err
	}
	if result.Stored != lines || len(rows) == 0 {
		return cost{}, fmt.Errorf("of %d %s, %d were stored, and %d documents have counts", lines, c.name, result.Stored, len(rows))
	}
	fmt.Fprintf(b.out, "%d %s. Import: %s. Counts: %s\n", lines, c.name, result.cost, counting)
	b.atMost("Peak memory", max(result.cost.megabytes(), counting.megabytes()), 500, "MB")
	return result.cost, errors.Join(os.Remove(log.path), os.RemoveAll(b.freshData()))
}

// write spreads simulated downloads over 28 days, 20,011 documents and 65,536 networks.
func (c memoryCase) write(log logFile, start time.Time) error {
	const seconds, documents = 28 * 24 * 60 * 60, 20_011
	file, err := os.Create(log.path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	for n := range log.lines {
		r := madeUp{
			address: fmt.Sprintf("11.%d.%d.7", n/256%256, n%256), login: "-", referrer: "-",
			path:  fmt.Sprintf("/id/eprint/%d/1/paper.pdf", n%documents+1),
			agent: "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
		}
		c.change(&r, n)
		at := start.Add(time.Duration(int64(n)*seconds/int64(log.lines)) * time.Second)
		fmt.Fprintf(out, "%s - %s [%s] \"GET %s HTTP/1.1\" 200 900000 %q %q\n",
			r.address, r.login, at.Format("02/Jan/2006:15:04:05 -0700"), r.path, r.referrer, r.agent)
	}
	return errors.Join(out.Flush(), file.Close())
}
