// Bench measures Footfall beside other tools on simulated traffic. "make bench" runs it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// section is one part of the benchmark, in a file of its own.
type section struct {
	name    string
	run     func(*bench) error
	minutes float64 // roughly, at the default sizes on two cores
}

// sections run in this order, in which later ones use what earlier ones have built.
var sections = []section{
	{"import", benchImport, 3},
	{"scale", benchScale, 1},
	{"follow", benchFollow, 3},
	{"years", benchYears, 1},
	{"memory", benchMemory, 30},
	{"provider", benchProvider, 70},
	{"formats", benchFormats, 0.5},
	{"records", benchRecords, 4},
	{"kafka", benchKafka, 1},
	{"tracker", benchTracker, 0.5},
	{"feed", benchFeed, 1},
	{"report", benchReport, 4},
	{"pages", benchPages, 1},
}

// bench is what every section is given.
type bench struct {
	footfall string // the binary
	baseline string // an earlier binary to compare the import with, or empty
	scratch  string // a directory that is removed at the end
	month    simulate.Options
	pages    pageLoad
	out      io.Writer

	rounds, longRounds, awstatsRounds int

	// What one section leaves for the next.
	log        logFile
	monthCosts costs
	large      largeStore
	year       yearStore
	cleanups   []func() error
}

func main() {
	b := &bench{month: simulate.Month(), out: os.Stdout}
	flag.StringVar(&b.footfall, "footfall", "bin/footfall", "the binary to measure")
	flag.StringVar(&b.baseline, "baseline", "", "an earlier binary whose import runs in turn with this one's")
	flag.IntVar(&b.month.Lines, "lines", b.month.Lines, "lines in the simulated month; scale, follow and records take 10 times as many, and provider 20")
	flag.IntVar(&b.rounds, "rounds", 3, "runs of each program")
	flag.IntVar(&b.longRounds, "long-rounds", 1, "runs in kafka and feed, and of the one network in years")
	flag.IntVar(&b.awstatsRounds, "awstats-rounds", 1, "runs of AWStats; 0 leaves it out")
	flag.IntVar(&b.pages.events, "events", 10_000_000, "views and downloads in the store of the sections pages and report, roughly; it has a document for each 100")
	flag.BoolVar(&b.pages.clickHouse, "clickhouse", false, "measure the pages on ClickHouse")
	flag.DurationVar(&b.pages.pause, "pause", 0, "how long a client of the pages waits between requests")
	cache := flag.String("cache", os.TempDir(), "the directory for logs and stores; it should be on a disk")
	names := flag.String("sections", "", "the sections to run, with commas (default all)")
	flag.Parse()

	chosen, err := choose(*names)
	if err == nil && (b.month.Lines < 1000 || min(b.rounds, b.longRounds) < 1 || b.awstatsRounds < 0 || b.pages.events < 10_000 || flag.NArg() > 0) {
		err = errors.New("-lines must be at least 1000, -events 10000, -rounds and -long-rounds 1, -awstats-rounds 0, and there are no arguments")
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
	asked := strings.Split(names, ",")
	for _, name := range asked {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%q is not a section; choose from %s", name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(slices.Clone(sections), func(s section) bool { return !slices.Contains(asked, s.name) }), nil
}

// run goes on after a section that fails. A missed target is no failure.
func (b *bench) run(chosen []section, cache string) (err error) {
	if err := os.MkdirAll(cache, 0o755); err != nil {
		return err
	}
	b.scratch, err = os.MkdirTemp(cache, "run-")
	if err != nil {
		return err
	}
	// Ctrl-C ends the measured program and so its section. This process stays to remove gigabytes.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	b.announce(chosen)
	for _, s := range chosen {
		if ctx.Err() != nil {
			err = errors.Join(err, errors.New("interrupted"))
			break
		}
		fmt.Fprintf(b.out, "\n== %s\n", s.name)
		began := time.Now()
		if failure := s.run(b); failure != nil {
			fmt.Fprintln(b.out, "Failed:", failure)
			err = errors.Join(err, fmt.Errorf("the section %s failed", s.name))
		}
		fmt.Fprintf(b.out, "(%s took %.0f s)\n", s.name, time.Since(began).Seconds())
	}
	for _, cleanup := range b.cleanups {
		err = errors.Join(err, cleanup())
	}
	return errors.Join(err, os.RemoveAll(b.scratch))
}

func (b *bench) announce(chosen []section) {
	var total float64
	var parts []string
	for _, s := range chosen {
		total += s.minutes
		parts = append(parts, fmt.Sprintf("%s %g", s.name, s.minutes))
	}
	fmt.Fprintf(b.out, "%s/%s, %d cores, %s; medians of %d rounds (long ones: %d, AWStats: %d)\n",
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), b.rounds, b.longRounds, b.awstatsRounds)
	fmt.Fprintf(b.out, "At the default sizes on two cores, expect about %g minutes (%s) and up to 10 GB of disk.\n", total, strings.Join(parts, ", "))
}

func (b *bench) atMost(what string, got, target float64, unit string) {
	fmt.Fprintf(b.out, "%s: %.2f %s; target at most %g: %s\n", what, got, unit, target, verdict(got <= target))
}

func (b *bench) atLeast(what string, got, target float64, unit string) {
	fmt.Fprintf(b.out, "%s: %.2f %s; target at least %g: %s\n", what, got, unit, target, verdict(got >= target))
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "missed"
}
