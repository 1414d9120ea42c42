// Bench measures Footfall beside other tools on simulated traffic. "make bench" runs it.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/simulate"
)

// section is one part of the benchmark, in a file of its own.
type section struct {
	name string
	run  func(*bench) error
}

var sections = []section{
	{"import", benchImport},
	{"formats", benchFormats},
	{"kafka", benchKafka},
	{"pages", benchPages},
	{"feed", benchFeed},
	{"report", benchReport},
}

// bench is what every section is given.
type bench struct {
	footfall string // the binary
	scratch  string // a directory that is removed at the end
	month    simulate.Options
	pages    pageLoad
	rounds   int
	out      io.Writer
}

func main() {
	b := &bench{month: simulate.Month(), out: os.Stdout}
	flag.StringVar(&b.footfall, "footfall", "bin/footfall", "the binary to measure")
	flag.IntVar(&b.month.Lines, "lines", b.month.Lines, "lines in the simulated month")
	flag.IntVar(&b.rounds, "rounds", 5, "runs of each program")
	flag.IntVar(&b.pages.events, "events", 10_000_000, "views and downloads in the store of the section pages, roughly; it has a document for each 100")
	flag.BoolVar(&b.pages.clickHouse, "clickhouse", false, "measure the pages on ClickHouse")
	flag.DurationVar(&b.pages.pause, "pause", 0, "how long a client of the pages waits between requests")
	cache := flag.String("cache", os.TempDir(), "the directory for logs and stores; it should be on a disk")
	names := flag.String("sections", "", "the sections to run, with commas (default all)")
	flag.Parse()

	chosen, err := choose(*names)
	if err == nil && (b.month.Lines < 1 || b.rounds < 1 || b.pages.events < 10_000 || flag.NArg() > 0) {
		err = errors.New("-lines and -rounds must be at least 1 and -events 10000, and there are no arguments")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
	if err := b.run(chosen, *cache); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func choose(names string) ([]section, error) {
	if names == "" {
		return sections, nil
	}
	var known []string
	for _, s := range sections {
		known = append(known, s.name)
	}
	var chosen []section
	for name := range strings.SplitSeq(names, ",") {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("%q is not a section; choose from %s", name, strings.Join(known, ", "))
		}
		chosen = append(chosen, sections[i])
	}
	return chosen, nil
}

func (b *bench) run(chosen []section, cache string) (err error) {
	if err := os.MkdirAll(cache, 0o755); err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp(cache, "run-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	fmt.Fprintf(b.out, "%s/%s, %d cores, %s; medians of %d rounds\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), b.rounds)
	for _, s := range chosen {
		fmt.Fprintf(b.out, "\n== %s\n", s.name)
		if err := s.run(b); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}
