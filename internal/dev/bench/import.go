package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// benchImport has Footfall, GoAccess and AWStats read the simulated month in turn, and then a real day.
func benchImport(b *bench) error {
	_, version, err := measure("goaccess", "--version")
	if err != nil {
		return fmt.Errorf(`"make bench" installs GoAccess: %w`, err)
	}
	goAccess, _, _ := strings.Cut(string(version), "\n")
	log, err := b.monthLog()
	if err != nil {
		return err
	}
	requests, documents, visitors := census(b.month)
	fmt.Fprintf(b.out, "Beside %s\nA simulated month of %d lines: %d requests for %d of %d documents, and %d visitors (address and agent).\n\n",
		goAccess, log.lines, requests, documents, b.month.Documents, visitors)
	ours, ratio, err := b.compare(log)
	if err != nil {
		return err
	}
	b.monthCosts = ours
	b.atLeast("Speed against GoAccess", ratio, 5, "times")
	b.atMost("Peak memory", ours.median().megabytes(), 300, "MB")
	if err := b.compareGzipped(log); err != nil {
		return err
	}

	if b.baseline != "" {
		if err := b.compareWithBaseline(log); err != nil {
			return err
		}
	}

	packed := filepath.Join("..", "shared", "data", "logs", "scielo-br-2022-03-06.log.gz")
	if _, err := os.Stat(packed); err != nil {
		fmt.Fprintf(b.out, "\nThe real SciELO day is skipped: there is no %s.\n", packed)
		return nil //nolint:nilerr // the file is optional
	}
	log, err = b.scieloLog(packed)
	if err != nil {
		return err
	}
	fmt.Fprintf(b.out, "\nThe real SciELO day of %d lines, with two URL rules.\n\n", log.lines)
	_, _, err = b.compare(log)
	return err
}

// compareGzipped has Footfall and GoAccess read the log packed, as old logs arrive.
func (b *bench) compareGzipped(log logFile) error {
	if _, _, err := measure("gzip", "--keep", log.path); err != nil {
		return err
	}
	log.path += ".gz"
	var ours, theirs costs
	for range b.rounds {
		result, err := b.importAfresh(log)
		if err != nil {
			return err
		}
		took, err := b.goAccess(log)
		if err != nil {
			return err
		}
		ours = append(ours, result.cost)
		theirs = append(theirs, took)
	}
	fmt.Fprintf(b.out, "Gzipped: Footfall %s; GoAccess %s\n", ours.median(), theirs.median())
	b.atLeast("Speed against GoAccess, gzipped", theirs.median().times(ours.median()), 5, "times")
	return os.Remove(log.path)
}

// compareWithBaseline runs the two binaries in turn, so that a change in the machine's load meets both.
func (b *bench) compareWithBaseline(log logFile) error {
	current := b.footfall
	defer func() { b.footfall = current }()
	took := map[string]costs{}
	for range 2*b.rounds + 1 {
		for _, binary := range []string{b.baseline, current} {
			b.footfall = binary
			result, err := b.importAfresh(log)
			if err != nil {
				return err
			}
			took[binary] = append(took[binary], result.cost)
		}
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "\n%s\n%s\n%s\n", costColumns, took[b.baseline].row("Baseline", log.lines), took[current].row("Footfall", log.lines))
	if err := table.Flush(); err != nil {
		return err
	}
	b.atMost("Time against the baseline", took[current].median().times(took[b.baseline].median()), 1.1, "times")
	return nil
}

func census(o simulate.Options) (requests, documents, visitors int) {
	asked, seen := map[int]bool{}, map[simulate.Client]bool{}
	for r := range simulate.Requests(o) {
		seen[simulate.Client{Address: r.Address, Agent: r.Agent}] = true
		if r.Document != 0 {
			asked[r.Document] = true
			requests++
		}
	}
	return requests, len(asked), len(seen)
}

// compare prints the three programs' costs, and returns Footfall's with its speed against GoAccess.
func (b *bench) compare(log logFile) (ours costs, ratio float64, err error) {
	others := []struct {
		name   string
		rounds int
		run    func(logFile) (cost, error)
		costs  costs
	}{{name: "GoAccess", rounds: b.rounds, run: b.goAccess}, {name: "AWStats", rounds: b.awstatsRounds, run: b.awstats}}
	var result imported
	for round := range max(b.rounds, b.awstatsRounds) {
		result, err = b.importAfresh(log)
		if err != nil {
			return nil, 0, err
		}
		ours = append(ours, result.cost)
		fmt.Fprintf(b.out, "Round %d: Footfall %.2f s", round+1, result.cost.wall.Seconds())
		for i, other := range others {
			if round < other.rounds {
				took, err := other.run(log)
				if err != nil {
					return nil, 0, err
				}
				others[i].costs = append(other.costs, took)
				fmt.Fprintf(b.out, ", %s %.2f s", other.name, took.wall.Seconds())
			}
		}
		fmt.Fprintln(b.out)
	}
	if err := b.checkStandards(append([]string{"--data=" + b.freshData()}, log.flags...)...); err != nil {
		return nil, 0, err
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	base := ours.median()
	fmt.Fprintf(table, "\n%stime ratio\tmemory ratio\t\n%s1.00\t1.00\t\n", costColumns, ours.row("Footfall", log.lines))
	for _, other := range others {
		if len(other.costs) > 0 {
			m := other.costs.median()
			fmt.Fprintf(table, "%s%.2f\t%.2f\t\n", other.costs.row(other.name, log.lines), m.times(base), m.megabytes()/base.megabytes())
		}
	}
	fmt.Fprintf(table, "\nFootfall stored %d events in %.1f MB.\n", result.Stored, float64(result.disk)/megabyte)
	return ours, others[0].costs.median().times(base), table.Flush()
}
